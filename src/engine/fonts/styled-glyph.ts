import type { Bitmap, TextStyle } from '../document.js';
import { crop, dotsOf, drawDots, inkBounds, squeezeColumns, squeezeRows, turn, widthOf, type Dots } from './dots.js';
import { glyph, type Cell } from './glyph.js';
import { isLineArt } from './line-art.js';

/** A character's ink with its script, slant, weight and turn, before scaling. `custom` is a user-defined shape. */
export function styledGlyph(text: string, style: TextStyle, custom?: Bitmap): Dots {
  const { glyphWidth: width, glyphHeight: height } = style;
  const box = glyphBox(style);
  let dots = custom ? squeezeColumns(squeezeRows(dotsOf(custom), box.height), box.width) : glyph(text, box);
  if (style.script !== 'normal' || custom) dots = crop(dots, { x: -box.x, y: -box.y, width, height });
  const isDrawing = isLineArt(text.charCodeAt(0));
  if (style.italic && !isDrawing) dots = slant(dots);
  if (style.bold) dots = embolden(dots, !custom && !isDrawing);
  return turn(dots, style.glyphRotation);
}

/** The part of the font's cell that a glyph is drawn in: all of it, or half for superscript and subscript. */
export function glyphBox({ glyphWidth, glyphHeight, glyphAscent, script }: TextStyle): Cell & { x: number; y: number } {
  if (script === 'normal') return { x: 0, y: 0, width: glyphWidth, height: glyphHeight, ascent: glyphAscent };
  // No letter can be read at less than six dots across.
  const width = Math.min(glyphWidth, Math.max(6, Math.ceil(glyphWidth / 2)));
  const height = Math.ceil(glyphHeight / 2);
  return {
    x: (glyphWidth - width) >> 1,
    y: script === 'sub' ? glyphHeight - height : 0,
    width,
    height,
    ascent: height,
  };
}

/** How often a styled glyph's dots are repeated across and down the paper. */
export function paperScale({ scaleX, scaleY, glyphRotation }: TextStyle): [number, number] {
  return glyphRotation === 0 ? [scaleX, scaleY] : [scaleY, scaleX];
}

/** Styles with the same key have the same styled glyphs. */
export function glyphKey(style: TextStyle): string {
  const { glyphWidth, glyphHeight, glyphAscent, glyphRotation, bold, italic, script } = style;
  return `${glyphWidth} ${glyphHeight} ${glyphAscent} ${glyphRotation} ${bold} ${italic} ${script}`;
}

/** Leans the glyph within its cell, narrowing it first if it needs the room. */
function slant(dots: Dots): Dots {
  const ink = inkBounds(dots);
  if (!ink) return dots;
  const [width, height] = [widthOf(dots), dots.length];
  const lean = Math.min(Math.round(width / 4), width - 1);
  const body = squeezeColumns(crop(dots, { ...ink, y: 0, height }), width - lean);
  const left = Math.max(0, Math.min(ink.x - (lean >> 1), width - lean - widthOf(body)));
  const shift = (y: number): number => Math.max(0, Math.min(lean, Math.floor((0.9 - y / height) * 1.4 * (lean + 1))));
  return drawDots(width, height, (x, y) => body[y][x - left - shift(y)]);
}

/** Adds a copy one dot to the right. Our letters have gaps of one dot, as in "m", which must not close. */
function embolden(dots: Dots, keepsGaps: boolean): Dots {
  return dots.map((row) => row.map((dot, x) => (dot || (row[x - 1] && !(keepsGaps && row[x + 1])) ? 1 : 0)));
}
