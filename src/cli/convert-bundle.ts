/**
 * Loading the engine module by module takes Node ten times as long as converting a receipt. So the build also makes
 * the `convert` command into one file, and saves the bytecode of a run beside it. Another version of Node ignores that.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as ConvertCommand from './convert-command.js';

export const BUNDLE_FILE = fileURLToPath(new URL('convert.bundle.cjs', import.meta.url));
export const BYTECODE_FILE = fileURLToPath(new URL('convert.bundle.bytecode', import.meta.url));

/** After `tsc` alone there is no bundle. */
export async function loadConvertCommand(): Promise<typeof ConvertCommand> {
  return existsSync(BYTECODE_FILE) ? runBundle(readFileSync(BYTECODE_FILE)).command : import('./convert-command.js');
}

export function runBundle(cachedData?: Buffer): { command: typeof ConvertCommand; script: Script } {
  const source = `(function (module, require, folderUrl) {${readFileSync(BUNDLE_FILE, 'utf8')}\n})`;
  const script = new Script(source, { filename: BUNDLE_FILE, cachedData });
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(import.meta.url), new URL('.', import.meta.url));
  return { command: module.exports as typeof ConvertCommand, script };
}
