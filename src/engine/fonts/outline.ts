/** The shape of a character as curves, for formats that can be enlarged. It fills the same cell as the dots do. */
import { createRequire } from 'node:module';
import { openSync, type Font, type Glyph } from 'fontkit';
import type { Bitmap, TextStyle } from '../document.js';
import { baselineOf, capHeightOf, isSquare } from './glyph.js';
import { isLineArt } from './line-art.js';
import { glyphBox, styledGlyph } from './styled-glyph.js';
import { smooth, trace, type Contour, type Point } from './trace.js';

/** Measures of DejaVu, in its own units. */
const CAP_HEIGHT = 1493;
const MONO_ADVANCE = 1233;
const ITALIC_LEAN = 0.18;

/** The proportional font has Hebrew and many signs that the monospaced one lacks. */
const FAMILIES = ['DejaVuSansMono', 'DejaVuSans'];
/** Characters that neither family has, which saves loading both to find out. */
const ONLY_AS_DOTS = /^[\u0e00-\u0e7f\u2e80-\ud7ff\uff00-\uffef]/;
const INVISIBLE = /^[\p{Z}\p{Default_Ignorable_Code_Point}]/u;

const fonts = new Map<string, Font>();

/** In dots from the top left corner of the styled glyph, before scaling. `custom` is a user-defined shape. */
export function outline(text: string, style: TextStyle, custom?: Bitmap): Contour[] {
  if (custom || isLineArt(text.charCodeAt(0))) return trace(styledGlyph(text, style, custom));
  const glyph = findGlyph(text.length > 1 ? text.normalize('NFC') : text, style.bold);
  return glyph ? placeInCell(glyph, style) : trace(styledGlyph(text, style)).map(smooth);
}

function findGlyph(text: string, bold: boolean): Glyph | undefined {
  if (text.length !== 1 || ONLY_AS_DOTS.test(text) || INVISIBLE.test(text)) return undefined;
  const codePoint = text.charCodeAt(0);
  for (const family of FAMILIES) {
    const font = load(bold ? `${family}-Bold` : family);
    if (font.hasGlyphForCodePoint(codePoint)) {
      const glyph = font.glyphForCodePoint(codePoint);
      return glyph.advanceWidth > 0 ? glyph : undefined;
    }
  }
  return undefined;
}

function load(name: string): Font {
  let font = fonts.get(name);
  if (!font) {
    font = openSync(createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`)) as Font;
    fonts.set(name, font);
  }
  return font;
}

function placeInCell(glyph: Glyph, style: TextStyle): Contour[] {
  const { glyphWidth, glyphHeight, glyphRotation, italic } = style;
  const box = glyphBox(style);
  const baseline = baselineOf(box);
  const capHeight = capHeightOf(box);
  const scaleY = capHeight / CAP_HEIGHT;
  // A font with short descenders, as font B has, must not reach into the line below.
  const { minY, maxY } = glyph.bbox;
  const scaleAbove = Math.min(scaleY, (baseline + 0.5) / Math.max(1, maxY));
  const scaleBelow = Math.min(scaleY, (box.height - baseline + 0.5) / Math.max(1, -minY));
  const fullWidth = box.width / Math.max(MONO_ADVANCE, glyph.advanceWidth);
  const scaleX = isSquare(box) ? Math.min(fullWidth, 1.25 * scaleY) : fullWidth;

  const place = ({ x, y, isControl }: Point): Point => {
    const rise = y * (y > 0 ? scaleAbove : scaleBelow);
    const lean = italic ? ((rise - capHeight / 2) * ITALIC_LEAN * scaleX) / scaleY : 0;
    const across = box.x + box.width / 2 + (x - glyph.advanceWidth / 2) * scaleX + lean;
    const down = box.y + baseline - rise;
    if (glyphRotation === 90) return { x: glyphHeight - down, y: across, isControl };
    if (glyphRotation === 270) return { x: down, y: glyphWidth - across, isControl };
    return { x: across, y: down, isControl };
  };
  return contoursOf(glyph).map((contour) => contour.map(place));
}

function contoursOf(glyph: Glyph): Contour[] {
  const contours: Contour[] = [];
  for (const { command, args } of glyph.path.commands) {
    if (command === 'closePath') continue;
    if (command === 'moveTo') contours.push([]);
    if (command === 'quadraticCurveTo') contours.at(-1)!.push({ x: args[0], y: args[1], isControl: true });
    contours.at(-1)!.push({ x: args.at(-2)!, y: args.at(-1)! });
  }
  return contours;
}
