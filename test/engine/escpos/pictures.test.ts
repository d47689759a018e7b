import { describe, expect, it } from 'vitest';
import { EMPTY_MEMORY, withLogo } from '../../../src/engine/index.js';
import { counted, escpos, job } from '../../support/notation.js';

/** An L of 8 × 8 dots, by rows and by columns. */
const ROWS = '128 128 128 128 128 128 128 240';
const COLUMNS = '255 1 1 1 0 0 0 0';
const L = [...Array(7).fill('#.......'), '####....'];
const graphics = (payload: string) => counted('GS ( L', `48 ${payload}`);

function bmp(): Buffer {
  const file = Buffer.alloc(62 + 32);
  file.write('BM');
  for (const [at, value] of [
    [2, file.length],
    [10, 62],
    [14, 40],
    [18, 8],
    [22, 8],
    [26, 0x10001],
    [58, 0xffffff],
  ])
    file.writeUInt32LE(value, at);
  job(ROWS).forEach((row, y) => (file[62 + 4 * (7 - y)] = ~row));
  return file;
}

describe('every way to send a picture', () => {
  it.each([
    ['GS v 0', job(`GS v "0" 0 1 0 8 0 ${ROWS}`)],
    ['GS Q 0', job(`GS Q "0" 0 8 0 1 0 ${COLUMNS}`)],
    ['ESC *', job(`ESC * 1 8 0 ${COLUMNS} LF`)],
    ['GS * and GS /', job(`GS * 1 1 ${COLUMNS} GS / 0`)],
    ['FS q and FS p', job(`FS q 1 1 0 1 0 ${COLUMNS} FS p 1 0`)],
    ['DC2 *', job(`DC2 * 8 1 ${ROWS}`)],
    ['the raster buffer', job(graphics(`112 48 1 1 49 8 0 8 0 ${ROWS}`), graphics('50'))],
    ['the column buffer', job(graphics(`113 48 1 1 49 8 0 8 0 ${COLUMNS}`), graphics('2'))],
    ['GS 8 L', job(`GS "8L" 18 0 0 0 48 112 48 1 1 49 8 0 8 0 ${ROWS}`, graphics('50'))],
    ['flash', job(graphics(`67 48 "AB" 1 8 0 8 0 49 ${ROWS}`), 'ESC @', graphics('69 "AB" 1 1'))],
    ['download memory', job(graphics(`84 48 "AB" 1 8 0 8 0 49 ${COLUMNS}`), graphics('85 "AB" 1 1'))],
    ['a BMP file', job('GS D 48 67 48 "AB" 48 49', bmp(), graphics('69 "AB" 1 1'))],
  ])('%s gives the same dots', (_, bytes) => {
    const printed = escpos(job(bytes, '"after" LF'));
    expect([printed.pictures, printed.lines, printed.codes]).toEqual([[L], ['after'], []]);
  });

  it('reads DC2 v with the low bit first', () => {
    const [[row]] = escpos(job('DC2 v 1 0 1', Buffer.alloc(47)), { profile: 'generic-58' }).pictures;
    expect(row).toBe('#'.padEnd(384, '.'));
  });
});

describe('placing pictures', () => {
  it('joins stripes although the line spacing is less than their height', () => {
    const stripe = 'ESC * 33 1 0 255 255 255 LF ';
    expect(escpos(`ESC "3" 16 ${stripe.repeat(2)}`).items.map(({ y }) => y)).toEqual([0, 24]);
  });

  it.each([
    [0, 2, 24],
    [1, 1, 24],
    [32, 2, 24],
    [33, 1, 24],
  ])('stretches ESC * mode %i', (mode, width, height) => {
    expect(escpos(`ESC * ${mode} 1 0 ${mode < 32 ? '255' : '255 255 255'} LF`).items[0]).toMatchObject({
      width,
      height,
    });
  });

  it('scales, justifies and feeds exactly its height', () => {
    const printed = escpos(`ESC a 1 GS v "0" 51 1 0 8 0 ${ROWS} "x" LF`);
    expect(printed.items[0]).toMatchObject({ x: 280, y: 0, width: 16, height: 16 });
    expect(printed.run('x').y).toBe(16);
  });

  it('justifies a graphic by its true width', () => {
    expect(escpos(job('ESC a 2', graphics('112 48 1 1 49 3 0 1 0 255'), graphics('50'))).items[0]).toMatchObject({
      x: 573,
      width: 3,
    });
  });

  it('clips at the print area, and warns only if ink is lost', () => {
    expect(escpos('GS W 8 0 GS v "0" 0 2 0 1 0 255 0 "x" LF').codes).toEqual([]);
    const clipped = escpos('GS W 12 0 GS v "0" 0 2 0 1 0 255 255 "x" LF');
    expect([clipped.pictures, clipped.codes]).toEqual([[['############']], ['picture-clipped']]);
  });

  it('consumes a picture that comes in mid-line, and warns', () => {
    const printed = escpos('"a" GS v "0" 0 2 0 1 0 "XY" "b" LF');
    expect([printed.text, printed.codes]).toEqual(['ab\n', ['misplaced-command']]);
  });

  it('turns stored pictures upside down, but not GS v 0', () => {
    const printed = escpos(`ESC { 1 GS * 1 1 ${COLUMNS} GS / 0 GS v "0" 0 1 0 1 0 255`);
    expect(printed.items.map(({ rotation }) => rotation)).toEqual([180, 0]);
  });

  it('weighs the planes of a multi-tone graphic', () => {
    const plane = (colour: number, bits: number) => graphics(`112 52 1 1 ${colour} 3 0 1 0 ${bits}`);
    const [picture] = escpos(job(plane(49, 0xc0), plane(52, 0x60), graphics('50'))).items;
    expect(picture).toMatchObject({ image: { tones: Uint8Array.of(8, 9, 1) } });
  });

  it('overlays a second colour', () => {
    const bytes = job(graphics('112 48 1 1 49 8 0 1 0 240'), graphics('112 48 1 1 50 8 0 1 0 15'), graphics('50'));
    expect(escpos(bytes, { profile: { twoColour: true } }).items).toMatchObject([
      { y: 0, ink: 'black' },
      { y: 0, ink: 'red' },
    ]);
  });

  it('trusts the count of a graphic whose sizes disagree with it', () => {
    const printed = escpos(job(graphics('112 48 1 1 49 255 255 255 255 1 2 3'), '"after" LF'));
    expect([printed.lines, printed.codes]).toEqual([['after'], ['invalid-parameter']]);
  });

  it('shows a graphic that was buffered and never printed, and warns', () => {
    expect(escpos(graphics(`112 48 1 1 49 8 0 8 0 ${ROWS}`)).codes).toEqual(['unfinished-job', 'picture-only']);
  });
});

describe('lasting memory', () => {
  it('prints in a later job what an earlier one stored', () => {
    const { memory } = escpos(`FS q 1 1 0 1 0 ${COLUMNS}`).document;
    const later = escpos('FS p 1 0', { memory: JSON.parse(JSON.stringify(memory)) });
    expect([later.pictures, later.document.touchesMemory, later.document.memory]).toEqual([[L], true, undefined]);
  });

  it('names the slot of a logo that was never sent, and prints it once supplied', () => {
    const bytes = job(graphics('69 "K7" 1 1'), '"x" LF');
    expect(escpos(bytes).document.diagnostics).toMatchObject([
      { code: 'missing-stored-item', message: expect.stringContaining('nv-graphic:K7') },
    ]);
    const memory = withLogo(EMPTY_MEMORY, 'nv-graphic:K7', { width: 8, height: 8, data: job(ROWS) });
    expect(escpos(bytes, { memory }).pictures).toEqual([L]);
  });

  it('resets the printer at FS q', () => {
    expect(escpos(`ESC a 2 FS q 1 1 0 1 0 ${COLUMNS} "x" LF`).run('x').x).toBe(0);
  });

  it('leaves a job that uses none independent of it', () => {
    expect(escpos('"x" LF').document.touchesMemory).toBe(false);
  });
});
