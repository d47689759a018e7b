import { drawRows, GS1_OPTIONS, gs1Input, runBwip, type BwipSymbol } from './bwip.js';
import { FNC1 } from './code-128-sets.js';
import { DATABARS, expandedRowHeights, parseDataBar, segmentsWithin, type DataBar } from './databar.js';
import { encodeEan13, encodeEan8, encodeUpcA, encodeUpcE } from './ean-upc.js';
import { parseGs1Code128 } from './gs1-128.js';
import { bracketed, FIELD_SEPARATOR, parseGs1, splitFields } from './gs1.js';
import { latin1 } from './scanned-text.js';
import { tooMuchData, type SymbolError, type SymbolResult } from './symbol.js';

export interface CompositePart {
  /** The linear part: 65 to 77, as in `LINEAR_TYPES`. The 2D part: 65 for the smallest that fits, 66 for CC-C. */
  type: number;
  data: Uint8Array;
}

interface LinearContent {
  /** As bwip-js takes it. */
  input: string;
  text: string;
  hri?: string;
}

interface LinearType {
  encoder: string;
  format: string;
  /** In modules, from the separator under the 2D part down. */
  rowHeights: readonly number[];
  parse(notation: string): LinearContent | SymbolError;
}

const NAME = 'GS1 Composite';
const EXPANDED_STACKED = 76;
const GS1_128 = 77;
const CC_AUTOMATIC = 65;
const CC_C = 66;
const MAX_LINEAR_BYTES = 255;
const MAX_2D_BYTES = 2361;

const LINEAR_TYPES: Record<number, LinearType | undefined> = {
  65: retail('ean8', 'EAN8', encodeEan8),
  66: retail('ean13', 'EAN13', encodeEan13),
  67: retail('upca', 'UPCA', encodeUpcA),
  68: retail('upce', 'UPCE', encodeUpcE),
  69: retail('upce', 'UPCE', encodeUpcE),
  70: dataBar(DATABARS.omnidirectional),
  71: dataBar(DATABARS.truncated),
  72: dataBar(DATABARS.stacked),
  73: dataBar(DATABARS.stackedOmnidirectional),
  74: dataBar(DATABARS.limited),
  75: dataBar(DATABARS.expanded),
  [EXPANDED_STACKED]: dataBar(DATABARS.expandedStacked),
  [GS1_128]: { encoder: 'gs1-128', format: 'Code128', rowHeights: [1, 36], parse: parseLinearGs1Code128 },
};

/** A linear symbol with a 2D part above it. The format is the linear one's, and the text is both, joined by `|`. */
export function encodeComposite(
  linear: CompositePart,
  composite: CompositePart,
  { maxWidthModules }: { maxWidthModules: number },
): SymbolResult {
  const type = LINEAR_TYPES[linear.type];
  if (!type) return { error: `${NAME} has no linear part of type ${linear.type}.` };
  if (composite.type !== CC_AUTOMATIC && composite.type !== CC_C) {
    return { error: `${NAME} has no 2D part of type ${composite.type}.` };
  }
  if (composite.type === CC_C && linear.type !== GS1_128) return { error: 'Only GS1-128 can carry a CC-C 2D part.' };
  if (linear.data.length > MAX_LINEAR_BYTES || composite.data.length > MAX_2D_BYTES) return tooMuchData(NAME);
  const lower = type.parse(latin1(linear.data));
  if ('error' in lower) return lower;
  const upper = parseGs1(latin1(composite.data), NAME);
  if ('error' in upper) return upper;

  const isStacked = linear.type === EXPANDED_STACKED;
  const symbol = runBwip(
    { encoder: `${type.encoder}composite`, name: NAME },
    `${lower.input}|${gs1Input(upper.fields)}`,
    {
      ...GS1_OPTIONS,
      ...(isStacked && segmentsWithin(maxWidthModules, 2)),
      ...(composite.type === CC_C && { ccversion: 'c' }),
    },
  );
  if ('error' in symbol) return symbol;
  return {
    format: type.format,
    text: `${lower.text}|${bracketed(upper.fields)}`,
    hri: lower.hri,
    modules: drawRows(symbol, isStacked ? stackedRowHeights(symbol) : rowHeights(symbol, type.rowHeights)),
  };
}

/** bwip-js gives only the total height. The 2D part's rows share equally what the linear part leaves of it. */
function rowHeights({ pixs, pixx, pixy }: BwipSymbol, linearHeights: readonly number[]): number[] {
  const upperRows = pixs.length / pixx - linearHeights.length;
  const upperHeight = linearHeights.reduce((left, height) => left - height, pixy);
  return [...Array<number>(upperRows).fill(upperHeight / upperRows), ...linearHeights];
}

/** The number of stacked rows is the one that leaves the 2D part's rows their height of 2. */
function stackedRowHeights(symbol: BwipSymbol): number[] {
  for (let extraRows = 0; ; extraRows++) {
    const heights = rowHeights(symbol, [1, ...expandedRowHeights(extraRows)]);
    if (heights[0] <= 2) return heights;
  }
}

function retail(encoder: string, format: string, encode: typeof encodeEan13): LinearType {
  const parse = (digits: string): LinearContent | SymbolError => {
    const symbol = encode(digits, { narrow: 1, wide: 1 });
    if ('error' in symbol) return symbol;
    if (symbol.warning) return { error: `The check digit of the ${NAME} symbol's linear part is wrong.` };
    return { input: symbol.text, text: symbol.text, hri: symbol.hri };
  };
  return { encoder, format, rowHeights: [2, 2, 2, 72], parse };
}

function dataBar(symbology: DataBar): LinearType {
  const parse = (notation: string): LinearContent | SymbolError => {
    const data = parseDataBar(symbology, notation);
    return 'error' in data ? data : { input: gs1Input(data.fields), text: bracketed(data.fields), hri: data.hri };
  };
  return { encoder: symbology.encoder, format: symbology.format, rowHeights: [1, ...symbology.rowHeights], parse };
}

function parseLinearGs1Code128(notation: string): LinearContent | SymbolError {
  const data = parseGs1Code128(notation);
  if ('error' in data) return data;
  const elements = data.characters.map((code) => (code === FNC1 ? FIELD_SEPARATOR : String.fromCharCode(code)));
  const fields = splitFields(elements.join(''));
  if (!fields) return { error: 'The GS1-128 data is not a series of GS1 application identifiers and values.' };
  return { input: gs1Input(fields), text: bracketed(fields), hri: data.hri };
}
