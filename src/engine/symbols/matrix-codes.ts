import { encodeMatrix, type MatrixSymbology } from './bwip.js';
import type { SymbolResult } from './symbol.js';

export interface DataMatrixOptions {
  rectangular: boolean;
  /** In modules; 0 for the smallest that holds the data. */
  rows: number;
  columns: number;
}

export interface AztecOptions {
  compact: boolean;
  /** 0 for the fewest that hold the data. */
  layers: number;
  /** 5 to 95. */
  errorPercent: number;
}

const DATA_MATRIX: MatrixSymbology = {
  encoder: 'datamatrix',
  name: 'Data Matrix',
  format: 'DataMatrix',
  maxBytes: 3116,
};
const AZTEC: MatrixSymbology = { encoder: 'azteccode', name: 'Aztec', format: 'Aztec', maxBytes: 3832 };

const SQUARE_SIDES = [
  10, 12, 14, 16, 18, 20, 22, 24, 26, 32, 36, 40, 44, 48, 52, 64, 72, 80, 88, 96, 104, 120, 132, 144,
];
const SQUARES = SQUARE_SIDES.map((side) => [side, side]);
const RECTANGLES = [
  [8, 18],
  [8, 32],
  [12, 26],
  [12, 36],
  [16, 36],
  [16, 48],
];

export function encodeDataMatrix(data: Uint8Array, { rectangular, rows, columns }: DataMatrixOptions): SymbolResult {
  const format = rectangular ? 'rectangle' : 'square';
  const sizes = rectangular ? RECTANGLES : SQUARES;
  if (!sizes.some(([height, width]) => (rows || height) === height && (columns || width) === width)) {
    return { error: `Data Matrix has no ${format} of ${rows} by ${columns} modules.` };
  }
  return encodeMatrix(DATA_MATRIX, data, { format, rows, columns });
}

export function encodeAztec(data: Uint8Array, { compact, layers, errorPercent }: AztecOptions): SymbolResult {
  const format = compact ? 'compact' : 'full';
  const maxLayers = compact ? 4 : 32;
  if (layers > maxLayers) return { error: `A ${format} Aztec symbol has at most ${maxLayers} layers.` };
  return encodeMatrix(AZTEC, data, { format, eclevel: errorPercent, ...(layers > 0 && { layers }) });
}
