import { drawRows, GS1_OPTIONS, gs1Input, runBwip, type BwipOptions, type BwipSymbology } from './bwip.js';
import { bracketed, checkDigit, parseGs1, type Gs1Data } from './gs1.js';
import { drawBars } from './modules.js';
import { latin1 } from './scanned-text.js';
import { tooMuchData, type BarWidths, type SymbolError, type SymbolResult } from './symbol.js';

export interface DataBar extends BwipSymbology {
  format: string;
  /** The height of each row in modules, separators included. Expanded Stacked repeats its one row as needed. */
  rowHeights: readonly number[];
  /** The 13 digits of a trade item number that it takes. Without this it takes any GS1 fields. */
  itemNumber?: { pattern: RegExp; rule: string };
}

const ANY_ITEM = { pattern: /^\d{13}$/, rule: '13 digits' };
const EXPANDED_HEIGHT = 34;
const EXPANDED_SEPARATOR = [1, 1, 1];
/** 74 digits with a bracket or an escape around every field stay well below this. */
const MAX_NOTATION_LENGTH = 255;

export const DATABARS = {
  omnidirectional: dataBar('databaromni', 'Omnidirectional', 'DataBarOmni', [33], ANY_ITEM),
  truncated: dataBar('databartruncated', 'Truncated', 'DataBarOmni', [13], ANY_ITEM),
  limited: dataBar('databarlimited', 'Limited', 'DataBarLtd', [10], {
    pattern: /^[01]\d{12}$/,
    rule: '13 digits, the first of them 0 or 1',
  }),
  expanded: dataBar('databarexpanded', 'Expanded', 'DataBarExp', [EXPANDED_HEIGHT]),
  stacked: dataBar('databarstacked', 'Stacked', 'DataBarStk', [5, 1, 7], ANY_ITEM),
  stackedOmnidirectional: dataBar(
    'databarstackedomni',
    'Stacked Omnidirectional',
    'DataBarStk',
    [33, 1, 1, 1, 33],
    ANY_ITEM,
  ),
  expandedStacked: dataBar('databarexpandedstacked', 'Expanded Stacked', 'DataBarExpStk', [EXPANDED_HEIGHT]),
};

const STACKED_TYPES: Record<number, DataBar | undefined> = {
  72: DATABARS.stacked,
  73: DATABARS.stackedOmnidirectional,
  76: DATABARS.expandedStacked,
};

export type DataBarKind = 'omnidirectional' | 'truncated' | 'limited' | 'expanded';

/** Encodes one of the kinds that are a single row. */
export function encodeDataBar(kind: DataBarKind, notation: string, widths: BarWidths): SymbolResult {
  const symbology = DATABARS[kind];
  const data = parseDataBar(symbology, notation);
  if ('error' in data) return data;
  const symbol = runBwip(symbology, gs1Input(data.fields), GS1_OPTIONS);
  if ('error' in symbol) return symbol;
  return {
    format: symbology.format,
    text: bracketed(data.fields),
    hri: data.hri,
    modules: drawBars(symbol.sbs.join(''), widths),
    minHeightModules: symbology.rowHeights[0],
  };
}

/** `type` is 72 for Stacked, 73 for Stacked Omnidirectional and 76 for Expanded Stacked. */
export function encodeStackedDataBar(
  type: number,
  bytes: Uint8Array,
  { maxWidthModules }: { maxWidthModules: number },
): SymbolResult {
  const symbology = STACKED_TYPES[type];
  if (!symbology) return { error: `There is no stacked GS1 DataBar of type ${type}.` };
  const data = parseDataBar(symbology, latin1(bytes));
  if ('error' in data) return data;
  const isExpanded = symbology === DATABARS.expandedStacked;
  const options = { ...GS1_OPTIONS, ...(isExpanded && segmentsWithin(maxWidthModules, 1)) };
  const symbol = runBwip(symbology, gs1Input(data.fields), options);
  if ('error' in symbol) return symbol;
  const extraRows = Math.floor(symbol.pixy / (EXPANDED_HEIGHT + EXPANDED_SEPARATOR.length));
  return {
    format: isExpanded && extraRows === 0 ? DATABARS.expanded.format : symbology.format,
    text: bracketed(data.fields),
    modules: drawRows(symbol, isExpanded ? expandedRowHeights(extraRows) : symbology.rowHeights),
  };
}

export function parseDataBar({ name, itemNumber }: DataBar, notation: string): Gs1Data | SymbolError {
  if (!itemNumber) return notation.length > MAX_NOTATION_LENGTH ? tooMuchData(name) : parseGs1(notation, name);
  if (!itemNumber.pattern.test(notation)) return { error: `${name} takes ${itemNumber.rule}.` };
  const fields = [{ ai: '01', value: notation + checkDigit(notation) }];
  return { fields, hri: bracketed(fields) };
}

/** A row of Expanded Stacked is up to 11 pairs of segments, 49 modules a pair, between guards of 4 modules in all. */
export function segmentsWithin(widthModules: number, fewestPairs: number): BwipOptions {
  return { segments: 2 * Math.max(fewestPairs, Math.min(Math.floor((widthModules - 4) / 49), 11)) };
}

export function expandedRowHeights(extraRows: number): number[] {
  return [EXPANDED_HEIGHT, ...Array.from({ length: extraRows }, () => [...EXPANDED_SEPARATOR, EXPANDED_HEIGHT]).flat()];
}

function dataBar(
  encoder: string,
  kind: string,
  format: string,
  rowHeights: number[],
  itemNumber?: DataBar['itemNumber'],
): DataBar {
  return { encoder, name: `GS1 DataBar ${kind}`, format, rowHeights, itemNumber };
}
