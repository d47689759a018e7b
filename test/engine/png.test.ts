import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { render } from '../../src/engine/render/index.js';
import { bitmap, box, documentOf, FLAG, picture, qrCode, receipt, run, specimen } from '../support/documents.js';
import { THERMAL } from '../support/documents.js';
import { Pixels } from '../support/pixels.js';
import { scan } from '../support/scan.js';

const png = (receipts, options = {}) => render(documentOf(receipts), { format: 'png', margin: 0, ...options });
const draw = async (rows, layout = {}) => Pixels.of(await png([receipt(rows, { gap: 0, ...layout })]));
const bitDepth = (file) => file[24];

describe('the PNG file', () => {
  it('has one bit a dot, and the size of the paper with its margin', async () => {
    const file = await render(documentOf([receipt(['Total'])]), { format: 'png' });
    expect(await sharp(file).metadata()).toMatchObject({ width: 640, height: 94, density: 203, isPalette: false });
    expect(bitDepth(file)).toBe(1);
  });

  it('records both resolutions of an impact printer', async () => {
    const document = documentOf([receipt(['Total'])], { paper: { ...THERMAL, dpiX: 160, dpiY: 144 } });
    const file = Buffer.from(await render(document, { format: 'png' }));
    const at = file.indexOf('pHYs') + 4;
    expect([file.readUInt32BE(at), file.readUInt32BE(at + 4)]).toEqual([6299, 5669]);
  });

  it('uses a palette for a second colour, where black covers red', async () => {
    const file = await png([receipt([[box({ width: 2 }), box({ x: 1, width: 2, ink: 'red' })]])]);
    const pixels = await Pixels.of(file);
    expect(bitDepth(file)).toBe(2);
    expect([1, 2, 3].map((x) => pixels.colour(x, 0))).toEqual([
      [0, 0, 0],
      [204, 0, 0],
      [255, 255, 255],
    ]);
  });

  it.each([
    ['black', [255, 170, 0]],
    ['red', [255, 238, 204]],
  ])('keeps the tones of a %s picture', async (ink, reds) => {
    const pixels = await draw([picture({ width: 3, height: 1, tones: Uint8Array.of(0, 5, 15) }, { ink })]);
    expect([0, 1, 2].map((x) => pixels.colour(x, 0)[0])).toEqual(reds);
  });

  it('shows a dashed tear line between receipts and nowhere else', async () => {
    const blank = { ...receipt([]), height: 50 };
    const pixels = await Pixels.of(await png([blank, blank]));
    expect(pixels.inkBounds()).toMatchObject({ x: 0, y: 58, height: 2 });
    expect(pixels.rows()[58]).toMatch(/^(#+\.+){20,}#*$/);
  });

  it('paints a long receipt without a seam between its bands', async () => {
    const sheet = receipt(Array(500).fill([run('Hgj|'), picture(FLAG, { x: 100 })]), { gap: 1 });
    const rows = (await Pixels.of(await png([sheet]))).rows({ x: 0, y: 0, width: 150, height: sheet.height });
    expect(rows.filter((row, y) => row !== rows[y % 31])).toEqual([]);
    expect(rows[10]).toContain('#');
  });

  it('holds symbols that scan', async () => {
    expect((await scan(await png([specimen()]))).map(({ text }) => text).sort()).toEqual(
      specimen()
        .barcodes.map(({ text }) => text)
        .sort(),
    );
  });
});

describe('painting', () => {
  it('stretches, turns and clips any bitmap as a dot-by-dot model does', async () => {
    const upTo = (max, min = 1) => fc.integer({ min, max });
    const cases = fc.record({
      size: fc.tuple(upTo(70), upTo(12)),
      factor: fc.tuple(upTo(3), upTo(3)),
      rotation: fc.constantFrom(0, 90, 180, 270),
      x: upTo(60, -20),
      clip: fc.option(fc.record({ x: upTo(60, 0), y: upTo(9, 0), width: upTo(80), height: upTo(80) }), { freq: 2 }),
      seed: upTo(999),
    });
    const property = fc.asyncProperty(cases, async ({ size, factor, rotation, x, clip, seed }) => {
      const isInk = (u, v) => Math.sin(seed + u * 12.9 + v * 78.2) > 0;
      const [w, h] = [size[0] * factor[0], size[1] * factor[1]];
      const [width, height] = rotation % 180 === 0 ? [w, h] : [h, w];
      const item = picture(bitmap(...size, isInk), { x, width, height, rotation, clip: clip ?? undefined });
      const expected = Array.from({ length: height }, () => Array(101).fill('.'));
      for (let v = 0; v < h; v++) {
        for (let u = 0; u < w; u++) {
          const [dx, y] = { 0: [u, v], 90: [h - 1 - v, u], 180: [w - 1 - u, h - 1 - v], 270: [v, w - 1 - u] }[rotation];
          const area = clip ?? { x: 0, y: 0, width: 101, height };
          const shows =
            x + dx >= area.x && x + dx < Math.min(101, area.x + area.width) && y >= area.y && y < area.y + area.height;
          if (shows && isInk(Math.floor(u / factor[0]), Math.floor(v / factor[1]))) expected[y][x + dx] = '#';
        }
      }
      expect((await draw([item], { width: 101 })).rows()).toEqual(expected.map((row) => row.join('')));
    });
    await fc.assert(property, { seed: 5, numRuns: 150 });
  });

  it('gives text the same dots at every offset, and cuts it at the edge of the sheet', async () => {
    const text = 'Wg█ 8%_Mi█';
    for (const look of [{}, { glyphWidth: 9 }, { scaleX: 2 }, { scaleX: 3, underline: 1 }, { advance: 17 }]) {
      const whole = (await draw([run(text, look)])).rows();
      for (let x = -9; x < 9; x++) {
        const moved = whole.map((row) => (x < 0 ? row.slice(-x) : '.'.repeat(x) + row).slice(0, 85));
        expect((await draw([run(text, look, { x })], { width: 85 })).rows()).toEqual(moved);
      }
    }
  });

  it('adds overprinted ink, and erases only what came before an erasure', async () => {
    const items = [box({ width: 6 }), box({ x: 1, width: 4, ink: 'paper' }), box({ x: 2 }), box({ x: 2 })];
    expect((await draw([items], { width: 8 })).rows()).toEqual(['#.#..#..']);
  });
});

describe('the option "scale"', () => {
  it('repeats each dot for a whole factor, and raises the resolution to match', async () => {
    const file = await png([receipt([[box({ x: 1 })]], { gap: 0, width: 3 })], { scale: 3 });
    expect((await Pixels.of(file)).rows()).toEqual(Array(3).fill('...###...'));
    expect((await sharp(file).metadata()).density).toBe(610);
  });

  it('smooths a thumbnail, and keeps its colours', async () => {
    const stripes = picture(
      bitmap(200, 40, (x) => x % 2 === 0),
      { ink: 'red' },
    );
    const pixels = await Pixels.of(await png([receipt([stripes], { gap: 0 })], { scale: 0.25 }));
    expect([pixels.width, pixels.height]).toEqual([144, 10]);
    expect(pixels.darkness(25, 5)).toBeCloseTo(0.5, 1);
    expect(pixels.colour(25, 5)[0]).toBeGreaterThan(220);
  });

  it('keeps symbols readable at a fractional enlargement', async () => {
    expect(await scan(await png([receipt([qrCode('scaled')])], { scale: 1.5 }))).toMatchObject([{ text: 'scaled' }]);
  });

  it('refuses an enlargement that would pass the paper limit', async () => {
    const options = { scale: 8, limits: { paperDots: 1000 } };
    await expect(png([receipt(['Total'])], options)).rejects.toThrow(/paperDots.*"scale"/);
  });
});
