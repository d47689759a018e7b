import { decodeStandard } from './libraries.js';

export const MULTIBYTE_ENCODINGS = ['gb18030', 'big5', 'euc-kr', 'shift-jis', 'jis'] as const;
export type MultibyteEncoding = (typeof MULTIBYTE_ENCODINGS)[number];

export interface MultibyteCharacter {
  /** Empty if the sequence is broken, U+FFFD if it is well formed but unassigned. */
  readonly text: string;
  /** Bytes taken. */
  readonly length: number;
}

interface Scheme {
  isFirst(byte: number): boolean;
  isSecond(byte: number): boolean;
  decode(bytes: number[]): string;
  /** Pairs decoded so far, by their 16-bit code. */
  pairs: Map<number, MultibyteCharacter>;
}

const SCHEMES: Record<MultibyteEncoding, Scheme> = {
  gb18030: {
    isFirst: (byte) => within(byte, 0x81, 0xfe),
    isSecond: (byte) => within(byte, 0x40, 0xfe) && byte !== 0x7f,
    decode: (bytes) => decodeStandard(bytes, 'gb18030'),
    pairs: new Map(),
  },
  big5: {
    isFirst: (byte) => within(byte, 0xa1, 0xfe),
    isSecond: (byte) => within(byte, 0x40, 0x7e) || within(byte, 0xa1, 0xfe),
    decode: (bytes) => decodeStandard(bytes, 'cp950'),
    pairs: new Map(),
  },
  'euc-kr': {
    isFirst: (byte) => within(byte, 0xa1, 0xfe),
    isSecond: (byte) => within(byte, 0xa1, 0xfe),
    decode: (bytes) => decodeStandard(bytes, 'euc-kr'),
    pairs: new Map(),
  },
  'shift-jis': {
    isFirst: (byte) => within(byte, 0x81, 0x9f) || within(byte, 0xe0, 0xef),
    isSecond: (byte) => within(byte, 0x40, 0xfc) && byte !== 0x7f,
    decode: (bytes) => decodeStandard(bytes, 'shift-jis'),
    pairs: new Map(),
  },
  jis: {
    isFirst: (byte) => within(byte, 0x21, 0x7e),
    isSecond: (byte) => within(byte, 0x21, 0x7e),
    // EUC-JP is JIS X 0208 with the high bits set.
    decode: ([row, cell]) => decodeStandard([row | 0x80, cell | 0x80], 'euc-jp'),
    pairs: new Map(),
  },
};

const BROKEN: MultibyteCharacter = { text: '', length: 1 };
/** Exactly one character that is no control, private code or replacement. */
const ASSIGNED = /^[^\p{Cc}\p{Co}\p{Cs}\p{Cn}\ufffd]$/u;

/** Reads the character at `at`, looking no further than `end`. Undefined if no multibyte character starts there. */
export function readMultibyte(
  encoding: MultibyteEncoding,
  bytes: Uint8Array,
  at: number,
  end: number,
): MultibyteCharacter | undefined {
  const scheme = SCHEMES[encoding];
  const first = bytes[at];
  if (!scheme.isFirst(first)) return undefined;
  if (at + 1 >= end) return BROKEN;
  const second = bytes[at + 1];
  if (!scheme.isSecond(second)) {
    const isFourBytes =
      encoding === 'gb18030' &&
      at + 3 < end &&
      within(second, 0x30, 0x39) &&
      scheme.isFirst(bytes[at + 2]) &&
      within(bytes[at + 3], 0x30, 0x39);
    return isFourBytes ? decode(scheme, [first, second, bytes[at + 2], bytes[at + 3]]) : BROKEN;
  }
  const code = (first << 8) | second;
  let character = scheme.pairs.get(code);
  if (!character) {
    character = decode(scheme, [first, second]);
    scheme.pairs.set(code, character);
  }
  return character;
}

function decode(scheme: Scheme, bytes: number[]): MultibyteCharacter {
  const text = scheme.decode(bytes);
  return { text: ASSIGNED.test(text) ? text : '\ufffd', length: bytes.length };
}

function within(byte: number, low: number, high: number): boolean {
  return byte >= low && byte <= high;
}
