/** Finds the shape of a character in the bundled fonts and fits it to a cell of any size. */
import { crop, drawDots, extendEdges, inkBounds, resample, squeezeColumns, squeezeRows, widthOf } from './dots.js';
import type { Dots } from './dots.js';
import { Face } from './face.js';
import { isLineArt, lineArt } from './line-art.js';
import { addMark, type Shape } from './marks.js';

export interface Cell {
  width: number;
  height: number;
  /** Rows above the printer's baseline. */
  ascent: number;
}

/** The fonts for Latin, Greek and Cyrillic, largest first. A cell gets the first that it has room for. */
const ALPHABETS = [
  { face: new Face('till-14x28-heavy'), minWidth: 15, capHeight: 18 },
  { face: new Face('till-12x24-heavy'), minWidth: 10, capHeight: 15 },
  { face: new Face('till-12x24'), minWidth: 7, capHeight: 15 },
  { face: new Face('till-10x18-heavy'), minWidth: 11, capHeight: 12 },
  { face: new Face('till-10x18'), minWidth: 9, capHeight: 12 },
  { face: new Face('till-8x16'), minWidth: 7, capHeight: 10 },
  { face: new Face('till-6x12'), minWidth: 0, capHeight: 8 },
];
const SCRIPTS = new Face('scripts-10x20');
const CJK = new Face('cjk-24x24');
const UNICODE_NARROW = new Face('unicode-8x16');
const UNICODE_WIDE = new Face('unicode-16x16');

const REPLACEMENT_CHARACTER = 0xfffd;
const BLANK = /^(?!\u00ad)[\p{Zs}\p{Default_Ignorable_Code_Point}]/u;
const JOINING = /^[\p{Script_Extensions=Arabic}\p{Script=Syriac}]/u;

/** `text` is one character and any combining marks. The result has the cell's size. */
export function glyph(text: string, cell: Cell): Dots {
  const [base = ' ', ...marks] = text.length > 1 ? text.normalize('NFC') : text;
  const codePoint = base.codePointAt(0)!;
  const filling = isLineArt(codePoint) ? lineArt(codePoint, cell.width, cell.height) : undefined;
  if (filling) return filling;
  const square = isSquare(cell) && !BLANK.test(base) ? squareGlyph(codePoint, cell) : undefined;
  if (square && marks.length === 0) return square;

  const shape = marks.reduce((marked, mark) => withMark(marked, mark, cell), baseShape(base, cell));
  return fitWidth(fitHeight(shape, cell), cell.width, JOINING.test(base));
}

/** A Kanji cell. */
export function isSquare({ width, height }: Cell): boolean {
  return width >= 14 && width >= height * 0.8;
}

/** Letters stand one dot above the printer's baseline, because our descenders are that much longer. */
export function baselineOf({ ascent, height }: Cell): number {
  return Math.max(1, Math.min(ascent - 1, height - 2));
}

export function capHeightOf(cell: Cell): number {
  return Math.min(alphabetFor(cell).capHeight, baselineOf(cell));
}

function alphabetFor(cell: Cell): (typeof ALPHABETS)[number] {
  const fitting = ALPHABETS.find(({ minWidth, capHeight }) => cell.width >= minWidth && baselineOf(cell) > capHeight);
  return fitting ?? ALPHABETS.at(-1)!;
}

function squareGlyph(codePoint: number, { width, height }: Cell): Dots | undefined {
  const dots = (height >= 20 ? CJK.glyph(codePoint) : undefined) ?? UNICODE_WIDE.glyph(codePoint);
  if (!dots) return undefined;
  if (dots.length * 1.25 < height) return resample(dots, width, height);
  const fitted = squeezeColumns(squeezeRows(dots, height), width);
  return crop(fitted, { x: (widthOf(fitted) - width) >> 1, y: (fitted.length - height) >> 1, width, height });
}

function baseShape(character: string, cell: Cell): Shape {
  const { face } = alphabetFor(cell);
  if (BLANK.test(character)) return shapeIn([face], 0x20)!;
  const codePoint = character.codePointAt(0)!;
  return (
    shapeIn([face], codePoint) ??
    accentedShape(character, cell) ??
    shapeIn(fallbacksFor(cell), codePoint) ??
    shapeIn([face], REPLACEMENT_CHARACTER)!
  );
}

/** Builds a letter that the alphabet lacks, as it does most of Vietnamese, from its parts, so that it matches the rest. */
function accentedShape(character: string, cell: Cell): Shape | undefined {
  const [letter, ...marks] = character.normalize('NFD');
  if (marks.length === 0 || !/^[A-Za-z]$/.test(letter)) return undefined;
  const lastMark = marks.pop()!;
  const rest = (letter + marks.join('')).normalize('NFC');
  const losesDot = rest === 'i' && lastMark < '\u0315';
  return rest.length === 1 ? withMark(baseShape(losesDot ? 'ı' : rest, cell), lastMark, cell) : undefined;
}

function withMark(base: Shape, mark: string, cell: Cell): Shape {
  const shape = BLANK.test(mark) ? undefined : shapeIn(fallbacksFor(cell), mark.codePointAt(0)!);
  return shape ? addMark(base, shape) : base;
}

function fallbacksFor({ width, height }: Cell): Face[] {
  return width >= 10 && height >= 20 ? [SCRIPTS, UNICODE_NARROW, UNICODE_WIDE] : [UNICODE_NARROW, UNICODE_WIDE];
}

function shapeIn(faces: Face[], codePoint: number): Shape | undefined {
  for (const face of faces) {
    const dots = face.glyph(codePoint);
    if (dots) return { dots, ascent: face.ascent };
  }
  return undefined;
}

/** Puts the shape on the cell's baseline, and squeezes whatever would stick out above or below. */
function fitHeight({ dots, ascent }: Shape, cell: Cell): Dots {
  const ink = inkBounds(dots) ?? { y: ascent, height: 0 };
  const baseline = baselineOf(cell);
  const above = squeezeRows(dots.slice(ink.y, ascent), baseline);
  const below = squeezeRows(dots.slice(ascent, ink.y + ink.height), cell.height - baseline);
  return crop([...above, ...below], { x: 0, y: above.length - baseline, width: widthOf(dots), height: cell.height });
}

/** Centres the dots, and leaves the last column free for bold and as a gap to the next character. */
function fitWidth(dots: Dots, width: number, joins: boolean): Dots {
  const height = dots.length;
  if (joins) return extendEdges(squeezeColumns(dots, width), width, height);
  const ink = inkBounds(dots);
  if (!ink) return drawDots(width, height, () => false);
  const room = Math.max(1, width - (width >= 8 && width <= 12 ? 2 : 1));
  const body = squeezeColumns(crop(dots, { ...ink, y: 0, height }), room);
  const centred = ink.x + ((width - widthOf(dots) + ink.width - widthOf(body)) >> 1);
  const left = Math.max(0, Math.min(centred, width - 1 - widthOf(body)));
  return crop(body, { x: -left, y: 0, width, height });
}
