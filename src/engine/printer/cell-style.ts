import type { TextStyle } from '../document.js';
import type { KanjiAttributes, TextAttributes } from './settings.js';

/** A style with what layout needs beyond what renderers do. */
export interface CellStyle {
  readonly style: TextStyle;
  /** Rows above the baseline, after scaling and turning. */
  readonly ascent: number;
  /** The width of a column of plain text in this font. */
  readonly columnWidth: number;
  /** How many such columns one character of it takes in a text file: 2 for Kanji. */
  readonly columns: number;
}

const SCRIPTS = { normal: 0, super: 1, sub: 2 };
const MAX_CACHED = 2000;
/** Equal styles are one object, across jobs too, because renderers cache glyphs by the style's identity. */
const cache = new Map<string, CellStyle>();
const byStyle = new WeakMap<TextStyle, CellStyle>();

export function latinStyle(text: TextAttributes, upright: boolean): CellStyle {
  const { font, pitch, spacing } = text;
  const scaleX = text.wideLine ? Math.max(2, text.scaleX) : text.scaleX;
  const width = pitch > 0 ? Math.min(pitch, font.width) : font.width;
  const gap = pitch > 0 ? pitch - width : spacing;
  // A fixed pitch centres the glyph; plain spacing goes to its right.
  const spaceLeft = pitch > 0 ? gap >> 1 : 0;
  const { scaleY, underline, underlineDots } = text;
  const fitted = width === font.width ? font : { ...font, width };
  const cell = { font: fitted, spaceLeft, spaceRight: gap - spaceLeft, scaleX, scaleY, underline, underlineDots };
  return styleOf(cell, text, upright, 1);
}

export function kanjiStyle(kanji: KanjiAttributes, text: TextAttributes, upright: boolean): CellStyle {
  return styleOf(text.wideLine ? { ...kanji, scaleX: Math.max(2, kanji.scaleX) } : kanji, text, upright, 2);
}

export function cellStyleOf(style: TextStyle): CellStyle {
  return byStyle.get(style) ?? { style, ascent: style.glyphAscent, columnWidth: style.advance, columns: 1 };
}

function styleOf(cell: KanjiAttributes, text: TextAttributes, upright: boolean, columns: number): CellStyle {
  const { font, scaleX, scaleY, spaceLeft, spaceRight } = cell;
  const { italic, script, overline, reverse, ink } = text;
  const glyphRotation = upright ? 0 : text.glyphRotation;
  const isTurned = glyphRotation !== 0;
  const bold = text.emphasized || text.doubleStrike;
  const underline = cell.underline && !reverse && !isTurned ? cell.underlineDots : 0;
  const flags =
    +bold + 2 * +italic + 4 * +overline + 8 * +reverse + 16 * underline + 64 * columns + (ink === 'red' ? 256 : 0);
  // Tills change style several times a line, and this key is far quicker to build and hash than one of digits.
  const key =
    String.fromCharCode(font.width, font.height, font.ascent, scaleX, scaleY, flags, glyphRotation, SCRIPTS[script]) +
    String.fromCharCode(spaceLeft, spaceLeft >> 16, spaceRight, spaceRight >> 16);
  const known = cache.get(key);
  if (known) return known;

  const [across, scaleAcross] = isTurned ? [font.height, scaleY] : [font.width, scaleX];
  const style: TextStyle = {
    glyphWidth: font.width,
    glyphHeight: font.height,
    glyphAscent: font.ascent,
    scaleX,
    scaleY,
    glyphRotation,
    advance: (spaceLeft + across + spaceRight) * scaleAcross,
    height: isTurned ? font.width * scaleX : font.height * scaleY,
    indent: spaceLeft * scaleAcross,
    bold,
    italic,
    script,
    underline,
    overline,
    reverse,
    ink,
  };
  const ascent = isTurned ? (font.width - 2) * scaleX : font.ascent * scaleY;
  const made = { style, ascent, columnWidth: style.advance / scaleAcross / columns, columns };
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(key, made);
  byStyle.set(style, made);
  return made;
}
