import type { Bitmap } from '../document.js';
import { encodeMatrix, type MatrixSymbology } from './bwip.js';
import { drawModules } from './modules.js';
import { latin1 } from './scanned-text.js';
import type { SymbolResult } from './symbol.js';

export interface MaxiCodeOptions {
  /** 2 to 6. */
  mode: number;
  dpi: number;
}

const MAXICODE: MatrixSymbology = { encoder: 'maxicode', name: 'MaxiCode', format: 'MaxiCode', maxBytes: 150 };
/** Modes 2 and 3 open with a postal code, a country and a class of service, after an optional standard header. */
const CARRIER_FIELDS: Record<number, RegExp> = {
  2: /^(?:\[\)>\x1e01\x1d\d\d)?\d{1,9}\x1d\d{3}\x1d\d{3}\x1d/,
  3: /^(?:\[\)>\x1e01\x1d\d\d)?[ "-:A-Z]{1,6}\x1d\d{3}\x1d\d{3}\x1d/,
};

const COLUMNS = 30;
const ROWS = 33;
/** The distance between neighbouring hexagons, which is the unit of the lengths below. */
const PITCH_INCHES = 0.93 / 25.4;
const ROW_PITCH = Math.sqrt(3) / 2;
const HEXAGON_HEIGHT = 2 / Math.sqrt(3);
/** A little under half the pitch, which leaves a hairline between dark neighbours. */
const INK_APOTHEM = 0.46;
const FINDER = { x: 14.5, y: 16 * ROW_PITCH + HEXAGON_HEIGHT / 2, innerRadius: 0.58, ringWidth: 0.764, rings: 5 };

/** The symbol has a fixed size on paper, so the bitmap is in dots. */
export function encodeMaxiCode(data: Uint8Array, { mode, dpi }: MaxiCodeOptions): SymbolResult {
  if (CARRIER_FIELDS[mode]?.test(latin1(data.subarray(0, MAXICODE.maxBytes))) === false) {
    return {
      error: `MaxiCode mode ${mode} data must begin with a postal code, a country code and a class of service, each ended by GS.`,
    };
  }
  return encodeMatrix(MAXICODE, data, { mode }, ({ pixs }) => drawMaxiCode(new Set(pixs), dpi * PITCH_INCHES));
}

function drawMaxiCode(dark: ReadonlySet<number>, pitchDots: number): Bitmap {
  const width = Math.round(COLUMNS * pitchDots);
  const height = Math.round(((ROWS - 1) * ROW_PITCH + HEXAGON_HEIGHT) * pitchDots);
  return drawModules(width, height, (dotX, dotY) => {
    const x = (dotX + 0.5) / pitchDots;
    const y = (dotY + 0.5) / pitchDots;
    // Hexagons of neighbouring rows interlock, so a dot may belong to either of two.
    const row = Math.floor(y / ROW_PITCH);
    return isOnDarkHexagon(dark, row, x, y) || isOnDarkHexagon(dark, row - 1, x, y) || isOnFinderRing(x, y);
  });
}

function isOnDarkHexagon(dark: ReadonlySet<number>, row: number, x: number, y: number): boolean {
  const fromRowStart = x - (row & 1) / 2;
  const column = Math.floor(fromRowStart);
  if (column < 0 || column >= COLUMNS || !dark.has(row * COLUMNS + column)) return false;
  const dx = Math.abs(fromRowStart - column - 0.5);
  const dy = Math.abs(y - row * ROW_PITCH - HEXAGON_HEIGHT / 2);
  return dx <= INK_APOTHEM && dx / 2 + dy * ROW_PITCH <= INK_APOTHEM;
}

function isOnFinderRing(x: number, y: number): boolean {
  const radius = Math.sqrt((x - FINDER.x) ** 2 + (y - FINDER.y) ** 2);
  const ring = Math.floor((radius - FINDER.innerRadius) / FINDER.ringWidth);
  return ring >= 0 && ring < FINDER.rings && ring % 2 === 0;
}
