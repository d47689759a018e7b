import { describe, expect, it } from 'vitest';
import { CODE_PAGES, codePageTable } from '../../src/engine/charsets/index.js';
import { glyph } from '../../src/engine/fonts/glyph.js';
import { smooth, trace } from '../../src/engine/fonts/trace.js';
import { render } from '../../src/engine/render/index.js';
import { bitmap, documentOf, FONT_B, receipt, run, WIDE_SCRIPTS } from '../support/documents.js';
import { Pixels } from '../support/pixels.js';

const FONT_A_CELL = { width: 12, height: 24, ascent: 21 };
const ASCII = Array.from({ length: 94 }, (_, at) => String.fromCharCode(33 + at));
const shape = (text, cell = FONT_A_CELL) => glyph(text, cell).join();

async function dots(...runs) {
  const sheet = receipt(runs, { gap: 0, width: runs[0].width });
  return (await Pixels.of(await render(documentOf([sheet]), { format: 'png', margin: 0 }))).rows();
}

describe('the bundled fonts', () => {
  it.each([
    [12, 24, 21],
    [9, 17, 16],
    [8, 16, 15],
    [9, 9, 8],
    ...[7, 8, 9, 10, 11, 13, 14, 16].map((width) => [width, 24, 21]),
  ])('tell every ASCII character apart in a cell of %i × %i', (width, height, ascent) => {
    const glyphs = ASCII.map((character) => glyph(character, { width, height, ascent }));
    expect(new Set(glyphs.map(String)).size).toBe(ASCII.length);
    expect(new Set(glyphs.map((rows) => `${rows[0].length} ${rows.length}`))).toEqual(new Set([`${width} ${height}`]));
  });

  it('have a glyph for every visible character of every code page', () => {
    const characters = new Set(CODE_PAGES.flatMap((name) => [...(codePageTable(name) ?? [])]));
    const visible = [...characters].filter((character) => /^[\p{L}\p{N}\p{P}\p{S}]$/u.test(character));
    const lacking = [shape('\ufffd'), shape(' ')];
    expect(visible.length).toBeGreaterThan(1000);
    expect(visible.filter((character) => lacking.includes(shape(character)))).toEqual([]);
  });

  it.each([24, 16])('have Chinese, Japanese and Korean at %i dots', (size) => {
    const characters = [...new Set(Object.values(WIDE_SCRIPTS).join('') + '\ufffd ')];
    const cell = { width: size, height: size, ascent: size - 2 };
    expect(new Set(characters.map((character) => shape(character, cell))).size).toBe(characters.length);
  });

  it('show the replacement character for one that they lack', () => {
    expect(shape('\u{10fffd}')).toBe(shape('\ufffd'));
  });

  it('stack Thai marks over their letter', () => {
    const top = (text) => glyph(text, FONT_A_CELL).findIndex((row) => row.includes(1));
    expect(top('ที')).toBeLessThan(top('ท'));
    expect(top('ที่')).toBeLessThan(top('ที'));
  });

  it('join Arabic letters', async () => {
    expect(await dots(run('ﺒﺒﺒ'))).toContain('#'.repeat(36));
  });

  it.each([{}, FONT_B, { glyphWidth: 7 }, { glyphWidth: 13 }, { scaleX: 2, scaleY: 3 }, { italic: true }])(
    'join box characters in the style %o',
    async (look) => {
      const rows = await dots(run('─┼─', look), run('─┼─', look));
      expect(rows.some((row) => !row.includes('.'))).toBe(true);
      expect([...rows[0]].some((_, x) => rows.every((row) => row[x] === '#'))).toBe(true);
    },
  );
});

describe('text styles', () => {
  const custom = (look) => run('\ufffd', look, { glyphs: [bitmap(12, 24, (x, y) => y === 1 && (x === 0 || x === 2))] });

  it('repeat each dot to enlarge', async () => {
    const enlarged = (await dots(run('Ag'))).flatMap((row) => Array(2).fill(row.replace(/./g, '$&$&$&')));
    expect(await dots(run('Ag', { scaleX: 3, scaleY: 2 }))).toEqual(enlarged);
  });

  it('embolden with a copy one dot to the right', async () => {
    expect((await dots(custom({ bold: true })))[1]).toBe('####........');
  });

  it('keep the three stems of a bold "m" apart', async () => {
    expect((await dots(run('m', { bold: true })))[15].match(/#+/g)).toHaveLength(3);
  });

  it('underline the spacing too, as thickly at any size', async () => {
    const rows = await dots(run('  ', { scaleY: 2, advance: 15, underline: 2 }));
    expect(rows.slice(-3)).toEqual(['.', '#', '#'].map((dot) => dot.repeat(30)));
  });

  it('reverse the whole cell', async () => {
    const inverse = (await dots(run('Ag', { advance: 14 }))).map((row) =>
      row.replace(/./g, (dot) => (dot === '#' ? '.' : '#')),
    );
    expect(await dots(run('Ag', { advance: 14, reverse: true }))).toEqual(inverse);
  });

  it('turn a character clockwise in its place', async () => {
    const rows = await dots(custom({ glyphRotation: 90 }));
    expect(rows.map((row) => row.indexOf('#')).slice(0, 4)).toEqual([22, -1, 22, -1]);
  });

  it('turn a run upside down', async () => {
    const turned = (await dots(run('Ag1'))).map((row) => [...row].reverse().join('')).reverse();
    expect(await dots(run('Ag1', {}, { rotation: 180 }))).toEqual(turned);
  });

  it.each([{ underline: 2, overline: true }, { reverse: true }])('turn spaced-out text whole with %o', async (look) => {
    const turned = (rotation) => dots(run('Ag', { advance: 19, indent: 2, ...look }, { rotation }));
    const clockwise = (rows) =>
      [...rows[0]].map((_, x) =>
        rows
          .map((row) => row[x])
          .reverse()
          .join(''),
      );
    for (const rotation of [90, 180, 270])
      expect(await turned(rotation)).toEqual(clockwise(await turned(rotation - 90)));
  });

  it('keep superscript and subscript to their halves of the cell', async () => {
    const halves = async (script) => {
      const rows = await dots(run('Ag', { script }));
      return [rows.slice(0, 12), rows.slice(12)].map((half) => half.join().includes('#'));
    };
    expect([await halves('super'), await halves('sub')]).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  it('lean italics to the right', async () => {
    const edges = (await dots(run('H', { italic: true }))).map((row) => row.indexOf('#')).filter((x) => x >= 0);
    expect(edges[0]).toBeGreaterThan(edges.at(-1));
  });
});

describe('tracing dots', () => {
  const area = (contours) =>
    contours.reduce(
      (sum, points) =>
        sum + points.reduce((part, { x, y }, at) => part + points.at(at - 1).x * y - x * points.at(at - 1).y, 0),
      0,
    ) / 2;

  it.each([...'8%░歡ฐ'])('encloses exactly the ink of %s, and nearly so once smoothed', (character) => {
    const rows = glyph(character, { width: 24, height: 24, ascent: 21 });
    const ink = rows.flat().filter(Boolean).length;
    expect(area(trace(rows))).toBe(ink);
    expect(Math.abs(area(trace(rows).map(smooth)) / ink - 1)).toBeLessThan(0.1);
  });
});
