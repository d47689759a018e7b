/** The rarer symbologies come from bwip-js. It is over 2 MB of code, so it is loaded on first need. */
import { createRequire } from 'node:module';
import type { Bitmap } from '../document.js';
import type { Gs1Field } from './gs1.js';
import { drawModules } from './modules.js';
import { latin1, scannedText } from './scanned-text.js';
import { noData, tooMuchData, type SymbolError, type SymbolResult } from './symbol.js';

export type BwipOptions = Record<string, string | number | boolean>;

/** Which members are set depends on the symbology. */
export interface BwipSymbol {
  /** Widths of alternate bars and spaces. */
  sbs: number[];
  /** Each distinct row once, `pixx` modules to a row. For MaxiCode, the indexes of the dark hexagons. */
  pixs: number[];
  pixx: number;
  /** The height in modules, with each row at its full height. */
  pixy: number;
}

export interface BwipSymbology {
  /** The encoder's name in bwip-js. */
  encoder: string;
  /** Its name in messages. */
  name: string;
}

export interface MatrixSymbology extends BwipSymbology {
  format: string;
  /** No data longer than this can fit, so it is refused without the cost of trying. */
  maxBytes: number;
}

interface Bwip {
  raw(encoder: string, text: string, options: BwipOptions): BwipSymbol[];
}

const require = createRequire(import.meta.url);
const OVERFLOW = /too ?(?:long|large|much)|capacity|length exceeded/i;

/** For GS1 data: printers do not check what an AI may hold, and `gs1Input` writes escapes. */
export const GS1_OPTIONS: BwipOptions = { dontlint: true, parse: true };

/** Encodes raw bytes as a 2D symbol whose rows are all one module high, unless `draw` says otherwise. */
export function encodeMatrix(
  symbology: MatrixSymbology,
  data: Uint8Array,
  options: BwipOptions,
  draw: (symbol: BwipSymbol) => Bitmap = drawRows,
): SymbolResult {
  const symbol = checkLength(symbology, data) ?? runBwip(symbology, latin1(data), options);
  return 'error' in symbol ? symbol : { format: symbology.format, text: scannedText(data), modules: draw(symbol) };
}

export function checkLength({ name, maxBytes }: MatrixSymbology, data: Uint8Array): SymbolError | undefined {
  if (data.length === 0) return noData(name);
  return data.length > maxBytes ? tooMuchData(name) : undefined;
}

export function runBwip(symbology: BwipSymbology, text: string, options: BwipOptions): BwipSymbol | SymbolError {
  const bwip = require('bwip-js') as Bwip;
  try {
    return bwip.raw(symbology.encoder, text, { ...options, binarytext: true })[0];
  } catch (error) {
    // The library's own message may quote the data.
    if (OVERFLOW.test(String(error))) return tooMuchData(symbology.name);
    return { error: `The data or the settings are not valid for ${symbology.name}.` };
  }
}

/** Repeats each row by its height, which is 1 unless given. */
export function drawRows({ pixs, pixx }: BwipSymbol, heights: readonly number[] = []): Bitmap {
  const rows = Array.from({ length: pixs.length / pixx }, (_, row) =>
    Array<number>(heights[row] ?? 1).fill(row),
  ).flat();
  return drawModules(pixx, rows.length, (x, y) => pixs[rows[y] * pixx + x] === 1);
}

/** Escapes the characters that bwip-js would take as the start of an AI, an escape or a composite's 2D part. */
export function gs1Input(fields: readonly Gs1Field[]): string {
  return fields.map(({ ai, value }) => `(${ai})${value.replace(/[(^|]/g, (c) => escaped(c.charCodeAt(0)))}`).join('');
}

/** How bwip-js spells a byte by number. */
function escaped(value: number): string {
  return `^${String(value).padStart(3, '0')}`;
}
