import type { CodePageMap } from '../charsets/index.js';

/** A printer model, as data. Lengths are in dots. */
export interface Profile {
  name: string;
  description: string;
  /** What it speaks at power-on. An Ithaca reads ESC/POS in its EPOS mode. */
  language: 'escpos' | 'pcos';
  /** The printable width, and the blank paper on each side of it. */
  width: number;
  margin: number;
  dpiX: number;
  dpiY: number;
  /** Motion units to the inch, until `GS P` changes them. */
  unitsX: number;
  unitsY: number;
  lineSpacing: number;
  /** The greatest and default height of page mode. */
  pageHeight: number;
  /** Fonts A, B, C and so on, and which of them is on at power-on. */
  fonts: readonly FontCell[];
  defaultFont: number;
  /** The vendor's numbering of `ESC t`. */
  codePageMap: CodePageMap;
  /** The power-on character set. A multibyte one powers on in Kanji mode. */
  codePage: string;
  /** The encoding that `FS &` turns on. */
  multibyte: string;
  /** The power-on set of `ESC R`. */
  nationalSet: number;
  twoColour: boolean;
  /** A needle printer: lines may overlap, and CR prints the line. */
  impact: boolean;
  /** The wide bar of Code 39, ITF and Codabar for `GS w` 2 to 6. */
  wideBars: readonly number[];
  /** Flash for stored pictures, in bytes. Exceeding it only warns. */
  flashBytes: number;
  /** Commands that the model consumes but does not carry out, by name or by the first words of their names. */
  lacks: readonly string[];
  quirks: readonly Quirk[];
}

export interface FontCell {
  readonly width: number;
  readonly height: number;
  /** Rows above the baseline. */
  readonly ascent: number;
}

/** Firmware behaviour that departs from Epson's, with what each means. */
export const QUIRKS = {
  'short-8-dot-stripes': '`ESC *` modes 0 and 1 print 8 dots high, not 24.',
  'no-esc-j': '`ESC J` does nothing.',
  'no-feed-at-partial-cut': '`GS V 66` does not feed.',
  'line-feed-lost-after-raster': 'One LF straight after `GS v 0` is swallowed.',
  'position-only-in-empty-line': '`ESC $` is ignored once the line has text.',
  'no-move-left': 'A negative `ESC \\` is ignored.',
  'bar-code-settings-reset': 'Bar code settings reset after a `GS k` that ends in NUL.',
  'no-flash-picture-in-page': '`FS p` is ignored in page mode.',
  'esc-i-cuts-fully': '`ESC i` is a full cut.',
  'print-mode-affects-kanji': '`ESC !` also sizes and underlines Kanji.',
  'panel-commands':
    '`ESC B`, `ESC C`, `ESC v`, `ESC SO` and `ESC DC4` take one parameter, and `ESC !` has the bits of CSN-A2 panel printers.',
  'one-byte-sleep': '`ESC 8` takes one parameter.',
  'tabs-in-8-dot-steps': '`ESC D` counts in 8 dots, there are no default stops, and HT with no stop is a line feed.',
  'seiko-qr': '`GS p` prints a QR code, sized by `DC2 ;`.',
  'gs-z-1-is-data-matrix': '`GS Z 1` selects Data Matrix, not QR.',
} as const;

export type Quirk = keyof typeof QUIRKS;

/** A built-in profile, `generic-80` unless `extends` names another, with some fields changed. */
export interface CustomProfile extends Partial<Profile> {
  extends?: string;
}
