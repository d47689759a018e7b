import path from 'node:path';
import { packagePath, VERSION } from '../platform/index.js';
import type { Settings } from '../platform/index.js';
import { helpTable } from './flags.js';

/** What a person needs for a first request. A key that came from the environment is never printed. */
export function welcome(url: string, settings: Settings, announcements: string[]): string {
  const key = settings.ADMIN_KEY === undefined ? settings.adminKey : undefined;
  const facts = helpTable([
    ['Key', key ?? 'the value of ADMIN_KEY'],
    ['Console', key ? `${url}/#key=${key}` : `${url}/`],
    ['API', `${url}/docs`],
    ['Data', settings.embedded ? settings.DATA_DIR : 'the database of DATABASE_URL'],
  ]);
  const example = shellWord(`@${shortPath(packagePath('examples/receipt.bin'))}`);
  const curl = `curl -H "Authorization: Bearer ${key ?? '$ADMIN_KEY'}" --data-binary ${example} "${url}/v1/convert?format=png" -o receipt.png`;
  const notes = announcements.map((line) => `  ${line}\n`).join('');
  return `\nTillroll ${VERSION} is listening on ${url}\n\n${facts}${notes}\nConvert an example:\n\n  ${curl}\n\n`;
}

function shortPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith('..') ? file : relative;
}

function shellWord(text: string): string {
  return /^[\w@./-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
