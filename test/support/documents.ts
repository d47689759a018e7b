/** Builds Documents directly, so that renderers are tested on every kind of item whichever commands make it. */
import type { BarcodeSymbol, Bitmap, Box, Document, Item, Line, Paper } from '../../src/engine/document.js';
import type { Picture, Receipt, Rotation, TextRun, TextStyle } from '../../src/engine/document.js';
import { encodeEan13, encodeQr, type SymbolResult } from '../../src/engine/symbols/index.js';

export const THERMAL: Paper = { dpiX: 203, dpiY: 203, width: 576, margin: 32, columnWidth: 12, rowHeight: 24 };
export const FONT_B = { glyphWidth: 9, glyphHeight: 17, glyphAscent: 16 };
export const KANJI = { glyphWidth: 24 };

const SOURCE = { offset: 0, end: 0 };

export function style(changes: Partial<TextStyle> = {}): TextStyle {
  const { glyphWidth = 12, glyphHeight = 24, scaleX = 1, scaleY = 1, glyphRotation = 0 } = changes;
  const size = [glyphWidth * scaleX, glyphHeight * scaleY];
  const [advance, height] = glyphRotation === 0 ? size : size.reverse();
  return {
    glyphWidth,
    glyphHeight,
    glyphAscent: 21,
    scaleX,
    scaleY,
    glyphRotation,
    advance,
    height,
    indent: 0,
    bold: false,
    italic: false,
    script: 'normal',
    underline: 0,
    overline: false,
    reverse: false,
    ink: 'black',
    ...changes,
  };
}

export function run(text: string, look: Partial<TextStyle> = {}, changes: Partial<TextRun> = {}): TextRun {
  const runStyle = style(look);
  const cells = text.match(/\P{M}\p{M}*/gu)!;
  const size = [cells.length * runStyle.advance, runStyle.height];
  const [width, height] = (changes.rotation ?? 0) % 180 === 0 ? size : size.reverse();
  const content = { text, style: runStyle, ...(cells.length !== text.length && { cells }) };
  return { kind: 'text', x: 0, y: 0, width, height, rotation: 0, ...SOURCE, ...content, ...changes };
}

export function bitmap(width: number, height: number, isInk: (x: number, y: number) => boolean): Bitmap {
  const rowBytes = Math.ceil(width / 8);
  const data = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) if (isInk(x, y)) data[y * rowBytes + (x >> 3)] |= 0x80 >> (x & 7);
  }
  return { width, height, data };
}

/** It looks different after any turn or mirroring. */
export const FLAG = bitmap(45, 30, (x, y) => x < 8 || (y < 16 && x + 2 * y < 45));

export function picture(image: Picture['image'], changes: Partial<Picture> = {}): Picture {
  const { width, height } = image;
  return { kind: 'picture', x: 0, y: 0, width, height, rotation: 0, ...SOURCE, image, ink: 'black', ...changes };
}

export function box(changes: Partial<Box>): Box {
  return { kind: 'box', x: 0, y: 0, width: 1, height: 1, rotation: 0, ...SOURCE, ink: 'black', ...changes };
}

export function qrCode(text: string, module = 5, rotation: Rotation = 0): BarcodeSymbol {
  return symbol(encodeQr(Buffer.from(text), { level: 'M' }), module, module, rotation);
}

export function ean13(digits: string, rotation: Rotation = 0): BarcodeSymbol {
  return symbol(encodeEan13(digits, { narrow: 2, wide: 5 }), 1, 70, rotation);
}

function symbol(result: SymbolResult, across: number, down: number, rotation: Rotation): BarcodeSymbol {
  if ('error' in result) throw new Error(result.error);
  const { format, text, modules } = result;
  const size = [modules.width * across, modules.height * down];
  const [width, height] = rotation % 180 === 0 ? size : size.reverse();
  return { kind: 'symbol', x: 0, y: 0, width, height, rotation, ...SOURCE, format, text, modules, ink: 'black' };
}

/** Sets items side by side. */
export function across(items: Item[], gap = 0): Item[] {
  let x = 0;
  return items.map((item) => ({ ...item, x: (x += item.width + gap) - item.width - gap }));
}

/** Stacks the rows, each standing on its own bottom edge. */
export function receipt(rows: (string | Item | Item[])[], { gap = 6, width = THERMAL.width } = {}): Receipt {
  let top = 0;
  const lines = rows.map((row): Line => {
    const parts = typeof row === 'string' ? [run(row)] : [row].flat();
    const height = Math.max(...parts.map((item) => item.height));
    const items = parts.map((item) => {
      const y = top + height - item.height;
      return { ...item, y, clip: item.clip && { ...item.clip, y: item.clip.y + y } };
    });
    const text = items.map((item) => (item.kind === 'text' ? item.text : '')).join('');
    top += height + gap;
    return { top: top - height - gap, height, text: text.trimEnd(), blankLinesBefore: 0, items };
  });
  const symbols = lines.flatMap(({ items }) => items.filter((item) => item.kind === 'symbol'));
  const barcodes = symbols.map(({ format, text }) => ({ format, text }));
  return { width, height: Math.max(1, top), lines, barcodes, cut: 'partial' };
}

export function documentOf(receipts: Receipt[], changes: Partial<Document> = {}): Document {
  const nothing = { journalRecords: [], events: [], diagnostics: [], touchesMemory: false };
  return { language: 'escpos', profile: 'generic-80', paper: THERMAL, receipts, ...nothing, ...changes };
}

export const SCRIPTS = {
  latin: 'Żółć Straße œuvre €9,50 Tiếng Việt',
  greek: 'Σύνολο Ευχαριστούμε',
  cyrillic: 'Итого Спасибо за покупку',
  thai: 'ขอบคุณที่ใช้บริการ น้ำดื่ม',
  halfWidthKana: 'ｱﾘｶﾞﾄｳ ｺﾞｻﾞｲﾏｼﾀ',
  // In visual order, as a till sends them.
  hebrew: 'הבר הדות',
  arabic: 'ﻉﻮﻤﺠﻤﻟﺍ ﺍﺮﻜﺷ',
};
export const WIDE_SCRIPTS = { chinese: '合计谢谢惠顾歡迎光臨', japanese: '領収書ありがとう', korean: '합계감사합니다' };

const ROTATIONS = [0, 90, 180, 270] as const;
const RAMP = { width: 32, height: 4, tones: Uint8Array.from({ length: 128 }, (_, at) => (at % 32) >> 1) };

/** Every style, script and kind of item, with no two items overlapping. */
export function specimen(): Receipt {
  const sample = 'Quiz jog 0.19 (M&W)';
  const sideBySide = (...looks: Partial<TextStyle>[]): Item[] =>
    across(
      looks.map((look) => run(sample, look)),
      12,
    );
  return receipt(
    [
      run('Specimen', { scaleX: 3, scaleY: 3, bold: true }),
      sideBySide({}, { bold: true }),
      sideBySide(FONT_B, { ...FONT_B, bold: true }, { glyphWidth: 8, glyphHeight: 16, glyphAscent: 15 }),
      sideBySide({ italic: true }, { reverse: true }),
      sideBySide({ underline: 1 }, { underline: 2, overline: true }),
      sideBySide({ script: 'super' }, { script: 'sub' }),
      sideBySide({ ink: 'red' }, { ink: 'red', reverse: true }),
      sideBySide({ glyphWidth: 7 }, { glyphWidth: 9 }, { glyphWidth: 10 }),
      sideBySide({ glyphWidth: 13 }, { glyphWidth: 14 }),
      run(sample, { glyphWidth: 16, advance: 21, indent: 2 }),
      run(sample, { scaleX: 2 }),
      sideBySide({ scaleY: 2 }, {}),
      run(sample, { advance: 20 }),
      run(sample, { glyphRotation: 90 }),
      run(sample, { glyphRotation: 270, scaleX: 2 }),
      ...Object.values(SCRIPTS),
      ...Object.values(WIDE_SCRIPTS).map((text) => run(text, KANJI)),
      '┌──┬──┐ ╔══╦══╗ ░░▒▒▓▓██ ▀▄▌▐',
      run('\ufffd\ufffd', {}, { glyphs: [bitmap(12, 24, (x, y) => x < y / 2), bitmap(12, 24, (_, y) => y < 9)] }),
      across(
        ROTATIONS.map((rotation) => run('Turn 7', { underline: 1 }, { rotation })),
        20,
      ),
      across(
        ROTATIONS.map((rotation) => picture(FLAG, { rotation, width: 90, height: 90 })),
        20,
      ),
      across(
        [picture(FLAG, { ink: 'red' }), picture(RAMP, { width: 256, height: 32 }), box({ width: 99, height: 3 })],
        20,
      ),
      run('Clipped in the middle', {}, { clip: { x: 0, y: 0, width: 150, height: 24 } }),
      across([qrCode('https://example.com/r/1'), ean13('400638133393')], 60),
      across([qrCode('turned', 4, 90), ean13('501234567890', 270)], 60),
    ],
    { gap: 12 },
  );
}
