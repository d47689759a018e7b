export { encodeAztec, encodeDataMatrix, type AztecOptions, type DataMatrixOptions } from './matrix-codes.js';
export { encodeCodabar } from './codabar.js';
export { encodeCode128 } from './code-128.js';
export {
  FNC1,
  FNC2,
  FNC3,
  FNC4,
  SHIFT_VALUE,
  shiftedSet,
  START_VALUES,
  SWITCH_VALUES,
  valueIn,
  type CodeSet,
} from './code-128-sets.js';
export { encodeCode39, encodeFullAsciiCode39, fullAsciiPair } from './code-39.js';
export { encodeCode93 } from './code-93.js';
export { encodeComposite, type CompositePart } from './composite.js';
export { encodeDataBar, encodeStackedDataBar, type DataBarKind } from './databar.js';
export { encodeEan13, encodeEan8, encodeUpcA, encodeUpcE } from './ean-upc.js';
export { encodeGs1Code128 } from './gs1-128.js';
export { encodeItf } from './itf.js';
export { encodeMaxiCode, type MaxiCodeOptions } from './maxicode.js';
export { encodePdf417, type Pdf417Options } from './pdf417.js';
export { encodeQr, type QrLevel, type QrOptions } from './qr-code.js';
export { latin1 } from './scanned-text.js';
export { shortestCode128 } from './shortest-code-128.js';
export { withWarning, type BarWidths, type EncodedSymbol, type SymbolError, type SymbolResult } from './symbol.js';
