/** Puts encoded symbols on the paper, with their readable line. */
import type { BarcodeSymbol, Item } from '../document.js';
import type { EncodedSymbol, SymbolResult } from '../symbols/index.js';
import { latinStyle } from './cell-style.js';
import type { Scale } from './pictures.js';
import type { Printer } from './printer.js';
import type { FontCell } from './profile.js';

export interface SymbolLayout {
  /** Dots for each module. For a 1D code, `y` is the height of the bars. */
  scale: Scale;
  align?: number;
  hri?: { above: boolean; below: boolean; font: FontCell };
  /** Turned a quarter clockwise, so that it runs down the paper. */
  vertical?: boolean;
  /** What the paper feeds, beside the readable lines, when the symbol cannot be printed. */
  feedOnFailure?: number;
}

/** An attempt costs at least this many modules, so that a flood of tiny or invalid symbols meets the limit too. */
const LEAST_COST = 250;
/** The general encoder behind the rarer symbologies is about this much slower, module for module. */
const SLOW_ENCODER_COST = 12;
/** Aztec's error correction is one block, so past this size its cost grows with the square. */
const SMALL_AZTEC_MODULES = 2500;

/** Runs an encoder and pays for its work. */
export function encodeSymbol(printer: Printer, dataBytes: number, encode: () => SymbolResult): SymbolResult {
  const result = encode();
  const modules = 'error' in result ? 200 * Math.min(dataBytes, 4000) : result.modules.width * result.modules.height;
  const isSlow =
    'error' in result || (result.modules.height > 1 ? result.format !== 'QRCode' : result.minHeightModules);
  const growth = 'format' in result && result.format === 'Aztec' ? Math.max(1, modules / SMALL_AZTEC_MODULES) : 1;
  printer.budget.spend('symbolModules', Math.max(LEAST_COST, modules) * (isSlow ? SLOW_ENCODER_COST : 1) * growth);
  return result;
}

export function printSymbol(printer: Printer, result: SymbolResult, layout: SymbolLayout): void {
  if ('error' in result) return leaveOut(printer, result.error, layout);
  const symbol = symbolItem(printer, result, layout);
  const room = printer.room();
  if (symbol.width > room) {
    const reason = `The ${result.format} symbol is ${symbol.width} dots wide and the print area ${room}. Check the profile.`;
    return leaveOut(printer, reason, layout);
  }
  if (result.warning) printer.report.add('barcode-suspect', result.warning);
  const hriRow = (wanted: boolean | undefined): Item[][] =>
    wanted && layout.hri && result.hri ? [[hriRun(printer, result.hri, layout.hri.font, symbol.width)]] : [];
  const above = hriRow(layout.hri?.above);
  printer.printBlock([...above, [symbol], ...hriRow(layout.hri?.below)], {
    align: layout.align ?? printer.settings.align,
    followsUpsideDown: true,
    anchorRow: above.length,
  });
}

function leaveOut(printer: Printer, reason: string, { feedOnFailure = 0, hri }: SymbolLayout): void {
  printer.report.add('barcode-not-printed', `A printer would not print this symbol. ${reason}`);
  const hriHeight = hri ? (+hri.above + +hri.below) * hri.font.height : 0;
  if (feedOnFailure > 0 && !printer.page) printer.feedExactly(feedOnFailure + hriHeight);
}

function symbolItem(
  printer: Printer,
  { format, text, modules }: EncodedSymbol,
  { scale, vertical }: SymbolLayout,
): BarcodeSymbol {
  const [along, across] = [modules.width * scale.x, modules.height * scale.y];
  const [width, height] = vertical ? [across, along] : [along, across];
  const { offset, end } = printer.report;
  const rotation = vertical ? 90 : 0;
  return {
    kind: 'symbol',
    x: 0,
    y: 0,
    width,
    height,
    rotation,
    offset,
    end,
    format,
    text,
    modules,
    ink: printer.settings.text.ink,
  };
}

/** Plain, at normal size, and centred on the bars. */
function hriRun(printer: Printer, text: string, font: FontCell, barsWidth: number): Item {
  const { style } = latinStyle(
    { ...printer.powerOnSettings.text, font, pitch: 0, ink: printer.settings.text.ink },
    true,
  );
  const width = text.length * style.advance;
  const { offset, end } = printer.report;
  return {
    kind: 'text',
    x: (barsWidth - width) >> 1,
    y: 0,
    width,
    height: style.height,
    rotation: 0,
    offset,
    end,
    text,
    style,
  };
}
