import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { cellsOf } from '../../src/engine/document.js';
import { visiblePart } from '../../src/engine/render/geometry.js';
import { interpret, render } from '../../src/engine/index.js';
import { documentOf, specimen, THERMAL } from '../support/documents.js';
import { Pixels } from '../support/pixels.js';
import { rasterise } from '../support/poppler.js';
import { scan } from '../support/scan.js';

/** The formats draw letters from different fonts, so text is compared by where its ink lies, in unscaled dots. */
const TEXT_EDGE_DOTS = 3;
/** Everything else is compared dot by dot: the share of an item's dots whose darkness may differ by over a half. */
const DIFFERING_DOTS = 0.02;
const MARGIN = 16;
const OVERSAMPLING = 3;

const job = (file) => interpret(readFileSync(new URL(`../../${file}`, import.meta.url)));
const DOCUMENTS = {
  'an ESC/POS receipt': job('bench/inputs/typical.bin'),
  'an IPCL receipt': job('test/fixtures/ithaca/cafe-receipt.ipcl'),
  'PcOS labels': job('test/fixtures/ithaca/stock-labels.pcos'),
  'the specimen': documentOf([specimen()]),
  'the specimen on an impact printer': documentOf([specimen()], { paper: { ...THERMAL, dpiX: 160, dpiY: 72 } }),
};

describe.each(Object.entries(DOCUMENTS))('the PNG and the rasterised PDF of %s', (_, document) => {
  it('agree item by item, and have no ink elsewhere', async () => {
    const [png, pdf] = await drawBoth(document);
    const [sheet] = document.receipts;
    const items = sheet.lines.flatMap((line) => line.items);
    const areas = items.map((item) => {
      const part = visiblePart(item, { x: 0, y: 0, width: sheet.width, height: sheet.height });
      return { ...part, x: part.x + MARGIN, y: part.y + MARGIN };
    });
    const problems = items.flatMap((item, at) =>
      (item.kind === 'text' ? compareText : compareDots)(png, pdf, areas[at], item).map(
        (problem) => `${item.text ?? item.kind} at ${item.x},${item.y}: ${problem}`,
      ),
    );
    expect(items.length).toBeGreaterThan(5);
    expect(problems).toEqual([]);
    expect([strayInk(png, areas, 0), strayInk(pdf, areas, 1)]).toEqual([0, 0]);
  });
});

describe.each(['an ESC/POS receipt', 'PcOS labels'])('the symbols of %s', (name) => {
  it('scan alike from the PNG and from the rasterised PDF', async () => {
    const document = DOCUMENTS[name];
    const read = async (picture) => (await scan(picture)).map(({ text }) => text).sort();
    const fromPng = await read(await render(document, { format: 'png', receipt: 1 }));
    expect(fromPng).toHaveLength(document.receipts[0].barcodes.length);
    expect(await read(rasterise(await render(document, { format: 'pdf' }), 300))).toEqual(fromPng);
  });
});

async function drawBoth(document) {
  const options = { receipt: 1, margin: MARGIN };
  const png = await Pixels.of(await render(document, { ...options, format: 'png' }));
  const [dpiX, dpiY] = [document.paper.dpiX, document.paper.dpiY].map(
    (dpi) => OVERSAMPLING * (dpi === 203 ? 203.2 : dpi),
  );
  const page = sharp(rasterise(await render(document, { ...options, format: 'pdf' }), dpiX, dpiY))
    .extract({ left: 0, top: 0, width: png.width * OVERSAMPLING, height: png.height * OVERSAMPLING })
    .resize(png.width, png.height, { kernel: 'linear' });
  return [png, await Pixels.of(await page.png().toBuffer())];
}

function compareText(png, pdf, area, run) {
  const edges = (pixels, part) => {
    const ink = pixels.inkBounds(part, 0.3);
    return ink ? [ink.x, ink.y, ink.x + ink.width, ink.y + ink.height] : [];
  };
  const [ours, theirs] = [edges(png, area), edges(pdf, area)];
  const tolerance = TEXT_EDGE_DOTS * Math.max(run.style.scaleX, run.style.scaleY);
  const problems = [];
  if (ours.length !== theirs.length || ours.some((edge, at) => Math.abs(edge - theirs[at]) > tolerance)) {
    problems.push(`ink spans ${ours} in the PNG and ${theirs} in the PDF`);
  }
  if (run.rotation !== 0 || run.clip) return problems;
  const { advance } = run.style;
  [...cellsOf(run)].forEach((_, at) => {
    const cell = { ...area, x: area.x + at * advance + 1, width: advance - 2 };
    if (edges(png, cell).length !== edges(pdf, cell).length) problems.push(`only one has ink in cell ${at}`);
  });
  return problems;
}

function compareDots(png, pdf, area) {
  let differing = 0;
  for (let y = area.y; y < area.y + area.height; y++) {
    for (let x = area.x; x < area.x + area.width; x++) {
      if (Math.abs(png.darkness(x, y) - pdf.darkness(x, y)) > 0.5) differing++;
    }
  }
  return differing > DIFFERING_DOTS * area.width * area.height ? [`${differing} dots differ`] : [];
}

function strayInk(pixels, areas, reach) {
  const isNear = (area, x, y) =>
    x >= area.x - reach && x < area.x + area.width + reach && y >= area.y - reach && y < area.y + area.height + reach;
  let count = 0;
  for (let y = 0; y < pixels.height; y++) {
    for (let x = 0; x < pixels.width; x++) {
      if (pixels.darkness(x, y) > 0.5 && !areas.some((area) => isNear(area, x, y))) count++;
    }
  }
  return count;
}
