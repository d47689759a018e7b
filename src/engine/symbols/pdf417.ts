import { checkLength, drawRows, runBwip, type MatrixSymbology } from './bwip.js';
import { latin1, scannedText } from './scanned-text.js';
import { tooMuchData, type SymbolResult } from './symbol.js';

export interface Pdf417Options {
  /** Data columns, 1 to 30. With 0, as many as fit in `maxWidthModules`. */
  columns: number;
  /** 3 to 90. With 0, as few as hold the data. */
  rows: number;
  /** Error correction level, 0 to 8. */
  level?: number;
  /** Without a level: error correction in tenths of the data's length. Default 1. */
  ratio?: number;
  /** Leaves out the right row indicator and shortens the stop pattern. */
  truncated: boolean;
  maxWidthModules: number;
}

const PDF417: MatrixSymbology = { encoder: 'pdf417', name: 'PDF417', format: 'PDF417', maxBytes: 2710 };
const MAX_COLUMNS = 30;
const MIN_ROWS = 3;
const MAX_ROWS = 90;
const MAX_CODEWORDS = 928;
const COLUMN_MODULES = 17;
/** The modules of the padding codeword, in each of the three clusters that rows take turns with. */
const PADDING = ['10000110001100100', '10111111010110000', '11000111110010010'];
/** The most correction codewords, as asked for by a ratio, that levels 1 to 7 serve. */
const LEVEL_CEILINGS = [3, 10, 20, 45, 100, 200, 400];

/** The bitmap has one row for each row of the symbol. */
export function encodePdf417(data: Uint8Array, options: Pdf417Options): SymbolResult {
  const lengthError = checkLength(PDF417, data);
  if (lengthError) return lengthError;
  const text = latin1(data);
  const codewords = countCodewords(text);
  if (!codewords) return tooMuchData(PDF417.name);
  const level = options.level ?? levelFor(Math.round((codewords * (options.ratio ?? 1)) / 10));
  if (options.columns * options.rows > MAX_CODEWORDS) {
    return { error: `A PDF417 symbol's columns times its rows may be at most ${MAX_CODEWORDS}.` };
  }
  const shape = shapeFor(1 + codewords + 2 ** (level + 1), options);
  if (!shape) return tooMuchData(PDF417.name);
  const settings = { ...shape, eclevel: level, fixedeclevel: true, compact: options.truncated };
  const symbol = runBwip(PDF417, text, settings);
  return 'error' in symbol ? symbol : { format: PDF417.format, text: scannedText(data), modules: drawRows(symbol) };
}

/**
 * The number of data codewords decides the level and the shape. bwip-js does not tell it, so it is read off a trial
 * symbol: the length, the data, padding, and two codewords of correction. 29 columns divide the largest symbol exactly.
 */
function countCodewords(text: string): number | undefined {
  const columns = 29;
  const trial = runBwip(PDF417, text, { columns, eclevel: 0, fixedeclevel: true });
  if ('error' in trial) return undefined;
  const isPadding = (place: number): boolean => {
    const row = Math.floor(place / columns);
    const start = row * trial.pixx + (2 + (place % columns)) * COLUMN_MODULES;
    return trial.pixs.slice(start, start + COLUMN_MODULES).join('') === PADDING[row % 3];
  };
  let last = (trial.pixs.length / trial.pixx) * columns - 3;
  while (isPadding(last)) last -= 1;
  return last;
}

function levelFor(correctionCodewords: number): number {
  return 1 + LEVEL_CEILINGS.filter((ceiling) => correctionCodewords > ceiling).length;
}

function shapeFor(codewords: number, options: Pdf417Options): { columns: number; rows: number } | undefined {
  const frameModules = options.truncated ? 35 : 69;
  const fitting = Math.floor((options.maxWidthModules - frameModules) / COLUMN_MODULES);
  const most = options.columns || Math.max(1, Math.min(fitting, MAX_COLUMNS));
  // Near full capacity, the padding of a wider symbol can take it past the limit where a narrower one fits.
  for (let columns = most; columns >= (options.columns || 1); columns--) {
    const rows = options.rows || Math.max(MIN_ROWS, Math.ceil(codewords / columns));
    const capacity = columns * rows;
    if (rows <= MAX_ROWS && capacity >= codewords && capacity <= MAX_CODEWORDS) return { columns, rows };
  }
  return undefined;
}
