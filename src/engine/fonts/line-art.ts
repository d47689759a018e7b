import { drawDots, extendEdges, resample, type Dots } from './dots.js';
import { Face } from './face.js';

const BOXES_HEAVY = new Face('till-12x24-heavy');
const BOXES_AND_BLOCKS = new Face('till-8x16');

type Pattern = (x: number, y: number, width: number, height: number) => boolean;

/** How far a dot lies right of the cell's falling diagonal. */
const pastDiagonal = (x: number, y: number, width: number, height: number): number =>
  x + 0.5 - ((y + 0.5) * width) / height;
const falling: Pattern = (x, y, width, height) => Math.abs(pastDiagonal(x, y, width, height)) < 1;
const rising: Pattern = (x, y, width, height) => falling(width - 1 - x, y, width, height);

const PATTERNS: Record<string, Pattern> = {
  '░': (x, y) => y % 2 === 0 && (x + (y >> 1)) % 2 === 0,
  '▒': (x, y) => (x + y) % 2 === 0,
  '▓': (x, y) => y % 2 === 0 || (x + (y >> 1)) % 2 === 0,
  '▔': (_x, y, _width, height) => y < height / 8,
  '▕': (x, _y, width) => width - 1 - x < width / 8,
  '╲': falling,
  '╱': rising,
  '╳': (...dot) => falling(...dot) || rising(...dot),
  '◥': (...dot) => pastDiagonal(...dot) >= 0,
  '◣': (...dot) => pastDiagonal(...dot) <= 0,
  '◤': (x, ...rest) => pastDiagonal(rest[1] - 1 - x, ...rest) >= 0,
  '◢': (x, ...rest) => pastDiagonal(rest[1] - 1 - x, ...rest) <= 0,
};

/** Box, block and shade characters, which fill their cell so that neighbours join. */
export function isLineArt(codePoint: number): boolean {
  return (codePoint >= 0x2500 && codePoint <= 0x259f) || (codePoint >= 0x25e2 && codePoint <= 0x25e5);
}

export function lineArt(codePoint: number, width: number, height: number): Dots | undefined {
  const pattern = PATTERNS[String.fromCodePoint(codePoint)];
  if (pattern) return drawDots(width, height, (x, y) => pattern(x, y, width, height));
  const isBlock = codePoint >= 0x2580;
  const dots = (isBlock || width < 11 ? BOXES_AND_BLOCKS : BOXES_HEAVY).glyph(codePoint);
  return dots && (isBlock ? resample : extendEdges)(dots, width, height);
}
