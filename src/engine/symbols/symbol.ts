import type { Bitmap } from '../document.js';

export interface EncodedSymbol {
  /** ZXing's name, such as `QRCode` or `EAN13`. */
  format: string;
  /** What a scanner reads. It can hold control characters. */
  text: string;
  /** No quiet zone. A 1D code is one row of dots; a 2D code has one dot per module. */
  modules: Bitmap;
  /** The human-readable line that may be printed beside the bars. */
  hri?: string;
  /** The least height that the symbology allows. */
  minHeightModules?: number;
  warning?: string;
}

/** Errors and warnings are whole sentences. They never quote the data, which may be a card number. */
export interface SymbolError {
  error: string;
}

export type SymbolResult = EncodedSymbol | SymbolError;

/** In dots. `narrow` is also the module of the symbologies that have no wide element. */
export interface BarWidths {
  narrow: number;
  wide: number;
}

export function noData(symbology: string): SymbolError {
  return { error: `The ${symbology} symbol has no data.` };
}

export function tooMuchData(symbology: string): SymbolError {
  return { error: `The data does not fit in the ${symbology} symbol with these settings.` };
}

export function withWarning(result: SymbolResult, warning: string): SymbolResult {
  if ('error' in result) return result;
  return { ...result, warning: result.warning ? `${warning} ${result.warning}` : warning };
}
