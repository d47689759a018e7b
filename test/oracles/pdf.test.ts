import { describe, expect, it } from 'vitest';
import { render } from '../../src/engine/render/index.js';
import { bitmap, box, documentOf, ean13, FLAG, KANJI, picture, qrCode, receipt, run } from '../support/documents.js';
import { SCRIPTS, specimen, WIDE_SCRIPTS } from '../support/documents.js';
import { Pixels } from '../support/pixels.js';
import { checkStructure, pdfFonts, pdfInfo, pdfText, rasterise } from '../support/poppler.js';
import { scan } from '../support/scan.js';

const pdf = (receipts, options = {}) => render(documentOf(receipts), { format: 'pdf', ...options });
const numbered = (count) => Array.from({ length: count }, (_, at) => `Line ${at + 1}`);
const words = (file) =>
  pdfText(file, '-raw')
    .split(/[\n\f]/)
    .filter(Boolean);

describe('the PDF file', () => {
  it.each([
    ['the specimen', [specimen()]],
    ['no receipt', []],
    ['only spaces', [receipt(['   '])]],
    ['one blank row', [receipt([])]],
  ])('of %s is sound and can be drawn', async (_, receipts) => {
    const file = await pdf(receipts, { margin: 0 });
    checkStructure(file);
    expect((await Pixels.of(rasterise(file, 72))).width).toBe(205);
  });

  it("has a page of the paper's real size for each receipt", async () => {
    const { pages } = pdfInfo(await pdf([736, 1536].map((height) => ({ ...receipt(['Total']), height }))));
    expect(pages.map((size) => size.map((points) => Math.round((points / 72) * 25.4)))).toEqual([
      [80, 100],
      [80, 200],
    ]);
  });

  it('has a title and a date', async () => {
    const file = await pdf([receipt(['Café (Süd) \\ 店'])], { date: new Date('2026-03-14T09:26:00Z') });
    expect(pdfInfo(file)).toMatchObject({ title: 'Café (Süd) \\ 店', date: '2026-03-14T09:26:00Z' });
  });

  it('claims no date when none is known', async () => {
    expect(pdfInfo(await pdf([receipt(['Total'])])).date).toBeUndefined();
  });

  it('embeds its font as a subset with Unicode', async () => {
    expect(pdfFonts(await pdf([specimen()]))).toEqual([expect.stringMatching(/^[A-Z]{6}\+.* yes yes yes /)]);
  });

  it('stores a logo once for all receipts', async () => {
    const file = Buffer.from(await pdf(Array(3).fill(receipt([picture(FLAG)]))));
    expect(file.toString('latin1').match(/\/Subtype \/Image/g)).toHaveLength(1);
  });
});

describe("the PDF's text", () => {
  const { hebrew, arabic, ...leftToRight } = SCRIPTS;

  it.each(Object.entries(leftToRight))('can be copied in %s', async (_, text) => {
    expect(words(await pdf([receipt([text])]))).toEqual([text]);
  });

  it.each(Object.entries(WIDE_SCRIPTS))('can be copied in %s', async (_, text) => {
    expect(words(await pdf([receipt([run(text, KANJI)])]))).toEqual([text]);
  });

  it.each([hebrew, arabic])('is found in reading order though printed as %s', async (text) => {
    expect(pdfText(await pdf([receipt([text])]))).toContain([...text].reverse().join(''));
  });

  it.each([{ advance: 30 }, { scaleX: 4 }, { scaleY: 4 }, { glyphRotation: 90 }, { reverse: true }, { script: 'sub' }])(
    'keeps words whole in the style %o',
    async (look) => {
      expect(pdfText(await pdf([receipt([run('TOTAL', look)])])).trim()).toBe('TOTAL');
    },
  );

  it('starts with the copy mark on each page', async () => {
    expect(words(await pdf([receipt(['One']), receipt(['Two'])], { copyMark: 'COPY' }))).toEqual([
      'COPY',
      'One',
      'COPY',
      'Two',
    ]);
  });
});

describe('long receipts', () => {
  it('break between lines to stay within 200 inches', async () => {
    const file = await pdf([receipt(numbered(3000))]);
    expect(pdfInfo(file).pages.map(([, height]) => height <= 14_400)).toEqual([true, true, true]);
    expect(words(file)).toEqual(numbered(3000));
  });

  it.each([
    ['a4', [595.28, 841.89]],
    ['letter', [612, 792]],
  ])('are laid on %s paper with every line and symbol whole', async (page, size) => {
    const codes = numbered(20);
    const file = await pdf(
      [
        receipt(
          codes.flatMap((text) => [text, qrCode(text, 8)]),
          { gap: 30 },
        ),
      ],
      { page },
    );
    const { pages } = pdfInfo(file);
    expect(pages).toEqual([size, size, size]);
    expect(words(file)).toEqual(codes);
    const found = await Promise.all(pages.map((_, at) => scan(rasterise(file, 150, 150, at + 1))));
    expect(
      found
        .flat()
        .map(({ text }) => text)
        .sort(),
    ).toEqual(codes.toSorted());
  });

  it('share office paper with short ones, and shrink only if too wide for it', async () => {
    expect(pdfInfo(await pdf(Array(5).fill(receipt(numbered(5))), { page: 'a4' })).pages).toHaveLength(1);
    const wide = await pdf([receipt([box({ width: 4000, height: 99 })], { width: 4000 })], { page: 'a4', margin: 0 });
    const { x, width } = (await Pixels.of(rasterise(wide, 72))).inkBounds();
    expect([x, Math.abs(width - 523) <= 1]).toEqual([36, true]);
  });
});

describe('the rasterised PDF', () => {
  it.each([203.2, 300, 406])('has symbols that scan at %d dpi', async (dpi) => {
    const sheet = receipt(
      [
        { ...qrCode('https://example.com', 3), x: 40 },
        { ...ean13('400638133393'), x: 40 },
      ],
      { gap: 40 },
    );
    expect(await scan(rasterise(await pdf([sheet]), dpi))).toEqual(expect.arrayContaining(sheet.barcodes));
  });

  it('has no hairline between the stripes of a picture', async () => {
    const stripes = Array.from({ length: 9 }, () => picture(bitmap(64, 24, () => true)));
    const pixels = await Pixels.of(rasterise(await pdf([receipt(stripes, { gap: 0 })]), 110));
    const { x, y, height } = pixels.inkBounds();
    expect(Math.min(...Array.from({ length: height - 2 }, (_, at) => pixels.darkness(x + 9, y + 1 + at)))).toBe(1);
  });

  it.each(['box', 'picture', 'text'])('keeps black ink under a red %s, as the PNG does', async (kind) => {
    const size = { width: 48, height: 24, ink: 'red' };
    const red = {
      box: box(size),
      picture: picture(
        bitmap(1, 1, () => true),
        size,
      ),
      text: run('████', { ink: 'red' }),
    };
    const file = await pdf([receipt([[box({ width: 24, height: 24 }), red[kind]]])], { margin: 0 });
    const pixels = await Pixels.of(rasterise(file, 203.2));
    expect([pixels.colour(6, 12), pixels.colour(42, 12)]).toEqual([
      [0, 0, 0],
      [204, 0, 0],
    ]);
  });
});
