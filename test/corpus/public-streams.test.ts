import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { FORMATS, interpret, render, type Receipt, type Rect, type TextRun } from '../../src/engine/index.js';
import { scan } from '../support/scan.js';

const CORPUS = '../shared/corpus/public';
const STREAMS = (readdirSync(CORPUS, { recursive: true }) as string[])
  .filter((name) => /\.(bin|escpos|hex)$/.test(name))
  .sort();

const read = (name: string) => readFileSync(path.join(CORPUS, name));

test.each(STREAMS)('%s converts to every format, with every command known', async (name) => {
  const document = interpret(read(name));
  expect(document.language).toBe('escpos');
  expect(document.diagnostics.filter(({ code }) => /^(unknown|truncated)-command|^input-damaged/.test(code))).toEqual(
    [],
  );
  for (const format of FORMATS) expect((await render(document, { format })).length).toBeGreaterThan(0);
});

test("no text is lost to the reverse feed in escpos-php's demonstration", () => {
  const { receipts } = interpret(read('mike42-escpos-php/demo.bin'));
  expect(receipts[1].lines.map(({ text }) => text)).toEqual(['ABC', 'GHI', 'DEF']);
});

/** ESCPost's virtual printer. */
const REFERENCE = {
  name: 'escpost-reference',
  fonts: [
    { width: 12, height: 24, ascent: 20 },
    { width: 9, height: 17, ascent: 14 },
  ],
};
/** It adds the distance from head to cutter at each `GS V 65` and `GS V 66`. We end a receipt where the feed ends. */
const CUTTER_DISTANCE = 80;

const WITH_PICTURES = STREAMS.filter((name) => /(input|calibration-job)\.hex$/.test(name));

describe.each(WITH_PICTURES)("ESCPost's picture of %s", (name) => {
  const folder = path.dirname(name);
  const settings = path.join(CORPUS, folder, 'case.toml');
  const isReference = existsSync(settings) && readFileSync(settings, 'utf8').includes('profile = "REFERENCE"');
  const document = interpret(read(name), { profile: isReference ? REFERENCE : 'netum-nt-5890k' });
  const sheets = readdirSync(path.join(CORPUS, folder))
    .filter((file) => file.endsWith('.png'))
    .sort();

  // The Netum has no cutter. ESCPost goes on with the sheet at its `GS V 66`, while for us every cut ends a receipt.
  const groups: Receipt[][] = [[]];
  for (const receipt of document.receipts) {
    groups.at(-1)!.push(receipt);
    if (receipt.cut && (isReference || receipt.cut === 'full')) groups.push([]);
  }
  const receipts = groups.filter((group) => group.length > 0).map(joined);

  test('has as many sheets as ours', () => {
    expect(receipts).toHaveLength(sheets.length);
  });

  test.each(sheets.map((sheet, index) => [sheet, index] as const))('matches in %s', async (sheet, index) => {
    const receipt = receipts[index];
    const pictures = [
      await render({ ...document, receipts: [receipt] }, { format: 'png', margin: 0 }),
      read(path.join(folder, sheet)),
    ];
    const [ours, theirs] = await Promise.all(pictures.map(dotsOf));
    expect([theirs.width, theirs.height]).toEqual([
      ours.width,
      ours.height + (isReference && receipt.cut ? CUTTER_DISTANCE : 0),
    ]);

    // Two differences are allowed: the shapes of letters, which come from other fonts, and the mask of a QR code.
    const items = receipt.lines.flatMap((line) => line.items);
    const runs = items.filter((item) => item.kind === 'text');
    const qrCodes = items.filter((item) => item.kind === 'symbol' && item.format === 'QRCode');
    const free = [...runs, ...qrCodes];
    const differences = pointsOf({ x: 0, y: 0, ...theirs }).filter(
      ([x, y]) => ours.isInk(x, y) !== theirs.isInk(x, y) && !free.some((rect) => holds(rect, x, y)),
    );
    expect(differences.slice(0, 5)).toEqual([]);

    // Letters still stand in the same cells, and QR codes fill the same square and read the same.
    for (const run of runs) expect(markedCells(run, ours), run.text).toBe(markedCells(run, theirs));
    for (const qrCode of qrCodes) expect(inkBounds(qrCode, ours)).toEqual(inkBounds(qrCode, theirs));
    const [ourCodes, theirCodes] = await Promise.all(pictures.map(scan));
    expect(ourCodes).toEqual(theirCodes);
  });
});

function joined(receipts: Receipt[]) {
  return receipts.reduce((above, below) => {
    const lines = below.lines.map((line) => ({
      ...line,
      top: line.top + above.height,
      items: line.items.map((item) => ({ ...item, y: item.y + above.height })),
    }));
    return { ...below, height: above.height + below.height, lines: [...above.lines, ...lines] };
  });
}

type Dots = Awaited<ReturnType<typeof dotsOf>>;

async function dotsOf(png: Uint8Array) {
  const { data, info } = await sharp(png).toColourspace('b-w').raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, isInk: (x: number, y: number) => data[y * info.width + x] < 128 };
}

function pointsOf({ x, y, width, height }: Rect) {
  return Array.from({ length: width * height }, (_, at) => [x + (at % width), y + Math.floor(at / width)]);
}

function holds(rect: Rect, x: number, y: number) {
  return x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
}

/** A letter for each cell: blank, a glyph, or mostly ink; in capitals if its bottom row is underlined. */
function markedCells(run: TextRun, dots: Dots) {
  const { advance } = run.style;
  return Array.from({ length: run.width / advance }, (_, index) => {
    const cell = { ...run, x: run.x + index * advance, width: advance };
    const share = (rect: Rect) =>
      pointsOf(rect).filter(([x, y]) => dots.isInk(x, y)).length / (rect.width * rect.height);
    // A bold letter may reach one dot into the next cell.
    const body = share({ ...cell, x: cell.x + 2, width: advance - 2, height: cell.height - 2 });
    const mark = body === 0 ? 'b' : body < 0.6 ? 'g' : 'i';
    return share({ ...cell, y: cell.y + cell.height - 1, height: 1 }) === 1 ? mark.toUpperCase() : mark;
  }).join('');
}

function inkBounds(rect: Rect, dots: Dots) {
  const ink = pointsOf(rect).filter(([x, y]) => dots.isInk(x, y));
  return [0, 1].flatMap((axis) => [Math.min, Math.max].map((pick) => pick(...ink.map((point) => point[axis]))));
}
