import { readFileSync } from 'node:fs';
import path from 'node:path';

/** A file of this package, wherever the package is installed. */
export function packagePath(relativePath: string): string {
  return path.join(import.meta.dirname, '..', '..', relativePath);
}

export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
