import { SINGLE_BYTE_PAGES } from './code-pages.js';
import { MULTIBYTE_ENCODINGS, type MultibyteEncoding } from './multibyte.js';

export type Charset =
  { kind: 'single'; name: string } | { kind: 'multibyte'; name: MultibyteEncoding } | { kind: 'utf-8'; name: 'utf-8' };

const CHARSETS: readonly Charset[] = [
  ...SINGLE_BYTE_PAGES.map((name): Charset => ({ kind: 'single', name })),
  ...MULTIBYTE_ENCODINGS.map((name): Charset => ({ kind: 'multibyte', name })),
  { kind: 'utf-8', name: 'utf-8' },
];

/** The canonical name of every character set, multibyte ones and UTF-8 included. */
export const CODE_PAGES: readonly string[] = CHARSETS.map(({ name }) => name);

const ALIASES: Record<string, string[]> = {
  cp437: ['ascii', 'us-ascii'],
  cp771: ['2001'],
  cp772: ['1119'],
  cp774: ['1118'],
  cp874: ['tis-620', 'iso-8859-11', 'thai'],
  cp3843: ['mazovia'],
  cp3844: ['kamenicky'],
  cp3845: ['cwi', 'cwi-2'],
  'iso-8859-1': ['latin1', 'ecma-94', '819'],
  'iso-8859-2': ['latin2', '912'],
  'iso-8859-3': ['latin3'],
  'iso-8859-4': ['latin4'],
  'iso-8859-7': ['928'],
  'iso-8859-9': ['latin5'],
  'iso-8859-13': ['latin7'],
  'iso-8859-15': ['latin9'],
  'kz-1048': ['rk1048'],
  gb18030: ['gbk', 'gb2312', 'euc-cn', '936', '54936'],
  big5: ['950'],
  'euc-kr': ['ksc5601', 'ks-c-5601-1987', '949'],
  'shift-jis': ['sjis', 'windows-31j', '932'],
  jis: ['jis-x-0208'],
  'utf-8': ['65001'],
};

const BY_SPELLING = new Map(
  CHARSETS.flatMap((charset) =>
    [charset.name, ...(ALIASES[charset.name] ?? [])].map((name) => [bareSpelling(name), charset] as const),
  ),
);

/** Finds a character set by its canonical name or a usual alias, in any case. */
export function findCharset(name: string): Charset | undefined {
  return BY_SPELLING.get(bareSpelling(name));
}

/** `PC858`, `ibm-858` and `858` all become `858`. */
function bareSpelling(name: string): string {
  return name
    .toLowerCase()
    .replace(/[-_\s]/g, '')
    .replace(/^(?:cp|pc|wpc|ibm|oem|dos|ms|win|windows)(?=\d+$)/, '');
}
