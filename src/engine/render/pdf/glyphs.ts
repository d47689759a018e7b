/** Fits outlines to the font's em, so that a glyph's box is exactly its cell, whatever the cell's shape. */
import type { Bitmap, TextStyle } from '../../document.js';
import { isLineArt } from '../../fonts/line-art.js';
import { outline } from '../../fonts/outline.js';
import { glyphKey, paperScale } from '../../fonts/styled-glyph.js';
import type { Contour, Point } from '../../fonts/trace.js';
import { CellCache } from '../cell-cache.js';
import { EM, glyphRecord } from './truetype.js';

export interface PdfGlyph {
  record: Buffer;
  /** What is copied when the glyph is selected: UTF-16 in hex. */
  unicode: string;
}

/** Box characters overlap their neighbours by this many dots, or viewers would show a seam. */
const OVERLAP = 0.2;
const SHADES = '░▒▓';
/** The most UTF-16 units that a PDF can map one glyph to. */
const MAX_TEXT_LENGTH = 256;

export const PDF_GLYPHS = new CellCache<PdfGlyph>({
  keyOf: (style) => `${glyphKey(style)} ${Object.values(unscaledCell(style)).join(' ')}`,
  make: (text, style, shape) => ({
    record: glyphRecord(fitToEm(text, style, shape)),
    unicode: Buffer.from(text.slice(0, MAX_TEXT_LENGTH), 'utf16le').swap16().toString('hex'),
  }),
  bytesOf: ({ record }) => record.length,
});

/** Sizes of a style that differ only by their scale share one glyph. */
function unscaledCell(style: TextStyle): { advance: number; height: number; indent: number } {
  const [across, down] = paperScale(style);
  return { advance: style.advance / across, height: style.height / down, indent: style.indent / across };
}

function fitToEm(text: string, style: TextStyle, shape?: Bitmap): Contour[] {
  const { advance, height, indent } = unscaledCell(style);
  const overlap = isLineArt(text.charCodeAt(0)) && !SHADES.includes(text) ? OVERLAP : 0;
  const spread = (at: number, end: number): number => (at <= 0 ? at - overlap : at >= end ? at + overlap : at);
  const fit = ({ x, y, isControl }: Point): Point => ({
    x: Math.round((spread(indent + x, advance) * EM.advance) / advance),
    y: Math.round(EM.ascent - (spread(y, height) * EM.size) / height),
    isControl,
  });
  return outline(text, style, shape).map((contour) => contour.filter(isNeeded).map(fit));
}

/** TrueType implies the point halfway between two control points; a point given twice adds nothing either. */
function isNeeded(point: Point, at: number, contour: Contour): boolean {
  if (point.isControl) return true;
  const [before, after] = [contour.at(at - 1)!, contour[(at + 1) % contour.length]];
  const isAt = (x: number, y: number): boolean => Math.abs(point.x - x) + Math.abs(point.y - y) < 0.02;
  if (at > 0 && !after.isControl && isAt(after.x, after.y)) return false;
  return !(before.isControl && after.isControl && isAt((before.x + after.x) / 2, (before.y + after.y) / 2));
}
