import type { Bitmap, Ink, TextStyle } from '../document.js';
import { powerOnCharacterSet, type CharacterSet } from './character-set.js';
import type { FontCell, Profile } from './profile.js';

/** Everything that a reset restores. Nested values are replaced, never changed, so a copy of this object is a snapshot. */
export interface Settings {
  text: TextAttributes;
  kanji: KanjiAttributes;
  charset: CharacterSet;
  /** Shapes that stand in for characters, by font and then by code. */
  userGlyphs: ReadonlyMap<FontCell, ReadonlyMap<number, UserGlyph>>;
  userGlyphsOn: boolean;
  /** The share of a line's spare width that goes before it: 0 left, 0.5 centre, 1 right. */
  align: number;
  marginLeft: number;
  areaWidth: number;
  /** Rising distances from the left margin. */
  tabs: readonly number[];
  lineSpacing: number;
  /** What a feed must clear, however little it asks for. */
  clearance: Clearance;
  /** CR also feeds. */
  autoLineFeed: boolean;
  upsideDown: boolean;
  unitsX: number;
  unitsY: number;
}

export type Clearance = 'everything' | 'text' | 'tall-text';

export interface TextAttributes {
  readonly font: FontCell;
  /** A fixed advance that the glyph is fitted to; 0 for the font's width plus `spacing`. */
  readonly pitch: number;
  readonly spacing: number;
  readonly scaleX: number;
  readonly scaleY: number;
  /** At least double width until the line ends. */
  readonly wideLine: boolean;
  readonly emphasized: boolean;
  readonly doubleStrike: boolean;
  readonly italic: boolean;
  readonly script: TextStyle['script'];
  readonly underline: boolean;
  readonly underlineDots: number;
  readonly overline: boolean;
  readonly reverse: boolean;
  readonly glyphRotation: TextStyle['glyphRotation'];
  readonly ink: Ink;
}

/** Kanji have their own size, spacing and underline, and share the other attributes. */
export interface KanjiAttributes {
  readonly font: FontCell;
  readonly spaceLeft: number;
  readonly spaceRight: number;
  readonly scaleX: number;
  readonly scaleY: number;
  readonly underline: boolean;
  readonly underlineDots: number;
}

export interface UserGlyph {
  /** Of the size of the font's cell. */
  bitmap: Bitmap;
  /** What stands for it in text. Without this, the character of its code. */
  text?: string;
}

export const KANJI_FONTS: readonly FontCell[] = [
  { width: 24, height: 24, ascent: 21 },
  { width: 20, height: 24, ascent: 21 },
  { width: 16, height: 16, ascent: 15 },
];

export const ALIGNMENTS: readonly (number | undefined)[] = [0, 0.5, 1];

export function powerOnSettings(profile: Profile, codePage: string | undefined): Settings {
  const font = profile.fonts[profile.defaultFont];
  return {
    text: {
      font,
      pitch: 0,
      spacing: 0,
      scaleX: 1,
      scaleY: 1,
      wideLine: false,
      emphasized: false,
      doubleStrike: false,
      italic: false,
      script: 'normal',
      underline: false,
      underlineDots: 1,
      overline: false,
      reverse: false,
      glyphRotation: 0,
      ink: 'black',
    },
    kanji: {
      font: KANJI_FONTS[profile.impact ? 2 : 0],
      spaceLeft: 0,
      spaceRight: 0,
      scaleX: 1,
      scaleY: 1,
      underline: false,
      underlineDots: 1,
    },
    charset: powerOnCharacterSet(profile, codePage),
    userGlyphs: new Map(),
    userGlyphsOn: false,
    align: 0,
    marginLeft: 0,
    areaWidth: profile.width,
    tabs: profile.quirks.includes('tabs-in-8-dot-steps') ? [] : everyEighthColumn(font.width),
    lineSpacing: profile.lineSpacing,
    clearance: profile.impact ? 'tall-text' : 'everything',
    autoLineFeed: false,
    upsideDown: false,
    unitsX: profile.unitsX,
    unitsY: profile.unitsY,
  };
}

export function everyEighthColumn(advance: number): number[] {
  const stops = [];
  for (let stop = 1; stop <= 32; stop++) stops.push(stop * 8 * advance);
  return stops;
}

/** The glyph sets with some glyphs of one font defined, or (undefined) deleted. */
export function withUserGlyphs(
  sets: Settings['userGlyphs'],
  font: FontCell,
  changes: Iterable<readonly [code: number, glyph: UserGlyph | undefined]>,
): Settings['userGlyphs'] {
  const glyphs = new Map(sets.get(font));
  for (const [code, glyph] of changes) {
    if (glyph) glyphs.set(code, glyph);
    else glyphs.delete(code);
  }
  return new Map(sets).set(font, glyphs);
}

/** A copy with the changes, or the same object if they change nothing: most style commands repeat what already holds. */
export function changed<Values extends object>(values: Values, changes: Partial<Values>): Values {
  for (const name in changes) if (changes[name] !== values[name]) return Object.assign({ ...values }, changes);
  return values;
}
