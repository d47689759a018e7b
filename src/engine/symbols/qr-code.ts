import { createRequire } from 'node:module';
import type { encodeQR } from 'qr';
import { checkLength, encodeMatrix, type MatrixSymbology } from './bwip.js';
import { drawModules } from './modules.js';
import { latin1, scannedText } from './scanned-text.js';
import type { SymbolResult } from './symbol.js';

export type QrLevel = 'L' | 'M' | 'Q' | 'H';

export interface QrOptions {
  /** Error correction. It is never raised, even where a higher level would fit. */
  level: QrLevel;
  /** The symbol is of the smallest version that holds the data, but not below this. */
  minVersion?: number;
  micro?: boolean;
}

const QR: MatrixSymbology = { encoder: 'qrcode', name: 'QR Code', format: 'QRCode', maxBytes: 7089 };
const MICRO_QR: MatrixSymbology = { encoder: 'microqrcode', name: 'Micro QR', format: 'MicroQRCode', maxBytes: 35 };
const LEVEL_NAMES = { L: 'low', M: 'medium', Q: 'quartile', H: 'high' } as const;
const LAST_VERSION = 40;
/** The `qr` package insists on a quiet zone, which is cropped off again. */
const BORDER = 1;

const require = createRequire(import.meta.url);
let library: { encodeQR: typeof encodeQR } | undefined;

export function encodeQr(data: Uint8Array, { level, minVersion = 1, micro = false }: QrOptions): SymbolResult {
  if (micro && level === 'H') return { error: 'Micro QR has no error correction level H.' };
  const exactLevel = { eclevel: level, fixedeclevel: true };
  if (micro) return encodeMatrix(MICRO_QR, data, exactLevel);
  const lengthError = checkLength(QR, data);
  if (lengthError) return lengthError;

  const smallest = singleModeRows(data, level);
  const version = Math.min(minVersion, LAST_VERSION);
  const rows = smallest && sideOf(smallest) < 17 + 4 * version ? singleModeRows(data, level, version) : smallest;
  // What overflows in one mode may still fit in several, which only the far slower library can mix.
  if (!rows) return encodeMatrix(QR, data, exactLevel);
  const modules = drawModules(sideOf(rows), sideOf(rows), (x, y) => rows[y + BORDER][x + BORDER]);
  return { format: QR.format, text: scannedText(data), modules };
}

/** Encodes all the data in the densest mode that holds it: numeric, alphanumeric or byte. Undefined on overflow. */
function singleModeRows(data: Uint8Array, level: QrLevel, version?: number): boolean[][] | undefined {
  library ??= require('qr') as { encodeQR: typeof encodeQR };
  try {
    const options = { ecc: LEVEL_NAMES[level], version, border: BORDER, textEncoder: () => data };
    return library.encodeQR(latin1(data), 'raw', options);
  } catch {
    return undefined;
  }
}

function sideOf(rows: readonly unknown[]): number {
  return rows.length - 2 * BORDER;
}
