import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { ManifestError } from './row.js';

const PIECE_BYTES = 64 * 1024;

const MARKS: [start: RegExp, encoding: string][] = [
  [/^\xef\xbb\xbf/, 'utf-8'],
  [/^\xff\xfe\0\0|^[^\0]\0\0\0/, 'utf-32le'],
  [/^\0\0\xfe\xff|^\0\0\0[^\0]/, 'utf-32be'],
  [/^\xff\xfe|^[^\0]\0/, 'utf-16le'],
  [/^\xfe\xff|^\0[^\0]/, 'utf-16be'],
];

export interface ManifestText {
  /** The text in pieces, with every kind of line ending as "\n". It can be read more than once. */
  pieces(): Generator<string>;
  /** The file does not tell its character set, and none was named. */
  assumed: boolean;
}

/** A byte-order mark or valid UTF-8 settles the character set. Otherwise it is the one named, or Windows-1252. */
export function manifestText(bytes: Buffer, named: string | undefined): ManifestText {
  const head = bytes.toString('latin1', 0, 4);
  if (head === 'PK\x03\x04' || head === '\xd0\xcf\x11\xe0') {
    throw new ManifestError('is a workbook. Save it from the spreadsheet as CSV.');
  }
  const evident = MARKS.find(([start]) => start.test(head))?.[1] ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (evident === 'utf-8' && !isUtf8(bytes)) {
    throw new ManifestError('is marked as UTF-8, but holds text in another character set. Save it again as UTF-8.');
  }

  function* pieces(): Generator<string> {
    const decoder = iconv.getDecoder(evident ?? named ?? 'windows-1252');
    let heldBack = '';
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const text = heldBack + decoder.write(bytes.subarray(at, at + PIECE_BYTES));
      // Either may be the first half of something.
      heldBack = /(\r{1,2}|[\ud800-\udbff])$/.exec(text.slice(-2))?.[0] ?? '';
      yield tidy(text.slice(0, text.length - heldBack.length));
    }
    yield tidy(heldBack + (decoder.end() ?? ''));
  }
  return { pieces, assumed: !evident && !named };
}

/** Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z. */
function tidy(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n').replace(/[\uFEFF\x1a]/g, '');
}
