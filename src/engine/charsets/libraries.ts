/** The libraries that hold the tables, loaded on first need: most jobs use one page and should start quickly. */
import { createRequire } from 'node:module';
import type CodepageEncoder from '@point-of-sale/codepage-encoder';
import type Iconv from 'iconv-lite';

const require = createRequire(import.meta.url);
let iconv: typeof Iconv | undefined;

/** The 256 code points of a page known to codepage-encoder. */
export function printerPageCodePoints(name: string): (number | undefined)[] {
  const library = require('@point-of-sale/codepage-encoder') as typeof CodepageEncoder;
  return library.getCodepoints(name as Parameters<typeof library.getCodepoints>[0], true);
}

/** Decodes with iconv-lite, which gives U+FFFD for an unassigned code. */
export function decodeStandard(bytes: readonly number[], encoding: string): string {
  iconv ??= require('iconv-lite') as typeof Iconv;
  return iconv.decode(Buffer.from(bytes), encoding, { stripBOM: false });
}
