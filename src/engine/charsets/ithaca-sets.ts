import { SINGLE_BYTE_PAGES } from './code-pages.js';

export interface IthacaCodePage {
  page: string;
  /** A number for `nationalSet`. */
  nationalSet: number;
  /** The byte that `&%EU` turns into the euro sign. */
  euroSlot?: number;
}

export interface IthacaEposSet {
  /** Absent if the set leaves the code page as it is. */
  page?: string;
  nationalSet: number;
}

const USA = 0;
const SWEDEN = 5;

/** Ithaca does not publish the letters of its national sets: each is Epson's for that country, or plain ASCII. */
const PCOS_NATIONAL_SETS: Record<number, number> = {
  64: USA, // With a slashed zero
  65: USA,
  66: 3, // British
  67: 2, // German
  68: 1, // French
  69: SWEDEN,
  70: 4, // Danish
  71: 9, // Norwegian
  72: USA, // Dutch
  73: 6, // Italian
  74: USA, // French Canadian
  75: 7, // Spanish
  76: SWEDEN,
  77: SWEDEN,
  78: SWEDEN,
  79: USA, // Turkish
  80: USA, // Swiss I
  81: USA, // Swiss II
  90: USA, // Publisher
  1016: USA, // Serbo-Croatian I
  1017: USA, // Serbo-Croatian II
};

const PCOS_PAGES: Record<number, Omit<IthacaCodePage, 'nationalSet'>> = {
  437: { page: 'cp437' },
  850: { page: 'cp850', euroSlot: 0xd5 },
  857: { page: 'cp857', euroSlot: 0xd5 },
  1018: { page: 'iso-8859-1' },
  1019: { page: 'windows-1250' },
  1020: { page: 'windows-1253', euroSlot: 0x80 },
  1021: { page: 'windows-1254', euroSlot: 0x80 },
  1022: { page: 'windows-1251', euroSlot: 0x88 },
  1024: { page: 'cp3845' },
  1026: { page: 'iso-8859-4' },
  1032: { page: 'windows-1255', euroSlot: 0x80 },
  1034: { page: 'windows-1257', euroSlot: 0x80 },
};

/** Sets up to this number are Epson's own. */
const LAST_EPSON_SET = 12;

const EPOS_NATIONAL_SETS: Record<number, number> = {
  13: USA, // French Canadian
  14: USA, // Dutch
  15: SWEDEN,
  16: SWEDEN,
  17: SWEDEN,
  18: USA, // Turkish
  19: USA, // Swiss I
};

const EPOS_PAGES: Record<number, string> = {
  26: 'cp850',
  46: 'cp852',
  47: 'cp869',
  49: 'windows-1250',
  50: 'windows-1253',
  51: 'windows-1254',
  52: 'windows-1251',
  57: 'cp857',
  62: 'windows-1255',
  68: 'windows-1257',
};

/** What a number of PcOS's `ESC [ T` selects. */
export function ithacaCodePage(n: number): IthacaCodePage | undefined {
  if (n in PCOS_NATIONAL_SETS) return { page: 'cp437', nationalSet: PCOS_NATIONAL_SETS[n] };
  if (n in PCOS_PAGES) return { ...PCOS_PAGES[n], nationalSet: USA };
  const isIbmNumber = n >= 700 && n < 900 && SINGLE_BYTE_PAGES.includes(`cp${n}`);
  return isIbmNumber ? { page: `cp${n}`, nationalSet: USA } : undefined;
}

/** What `ESC R n` selects in Ithaca's EPOS mode, where it also reaches whole code pages. */
export function ithacaEposSet(n: number): IthacaEposSet | undefined {
  if (n <= LAST_EPSON_SET) return { nationalSet: n };
  if (n in EPOS_NATIONAL_SETS) return { nationalSet: EPOS_NATIONAL_SETS[n] };
  return n in EPOS_PAGES ? { page: EPOS_PAGES[n], nationalSet: USA } : undefined;
}
