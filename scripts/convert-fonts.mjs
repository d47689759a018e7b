// Rebuilds assets/fonts from the original fonts. The results are committed, so this runs only when a font changes.
// Needs Debian's xfonts-terminus, xfonts-efont-unicode, xfonts-base and pcf2bdf.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { openSync } from 'fontkit';

const X11_FONTS = process.argv[2] ?? '/usr/share/fonts/X11/misc';
const ASSETS = path.join(import.meta.dirname, '../assets/fonts');

// "Terminus Font" is a reserved name, so its converted glyphs go by "till".
writeFace('till-14x28-heavy', readTerminus('ter-u28b_unicode'), 14, 28);
writeFace('till-12x24-heavy', readTerminus('ter-u24b_unicode'), 12, 24);
writeFace('till-12x24', readTerminus('ter-u24n_unicode'), 12, 24);
writeFace('till-10x18-heavy', readTerminus('ter-u18b_unicode'), 10, 18);
writeFace('till-10x18', readTerminus('ter-u18n_unicode'), 10, 18);
writeFace('till-8x16', readTerminus('ter-u16n_unicode'), 8, 16);
writeFace('till-6x12', readTerminus('ter-u12n_unicode'), 6, 12);
writeFace('scripts-10x20', readPcf('10x20'), 10, 20);
writeFace('cjk-24x24', readPcf('b24'), 24, 24);
const unifont = readUnifont();
writeFace('unicode-8x16', unifont, 8, 16);
writeFace('unicode-16x16', unifont, 16, 16);

/** Writes the font's glyphs of one width, in the layout that src/engine/fonts/face.ts describes. */
function writeFace(name, { ascent, glyphs }, width, height) {
  const chosen = glyphs.filter((glyph) => glyph.width === width).sort((a, b) => a.codePoint - b.codePoint);
  const rowBytes = Math.ceil(width / 8);
  const head = Buffer.alloc(8 + chosen.length * 4);
  head.set([1, width, height, ascent]);
  head.writeUInt32BE(chosen.length, 4);
  const bitmaps = Buffer.alloc(chosen.length * height * rowBytes);
  chosen.forEach(({ codePoint, isInk }, index) => {
    head.writeUInt32BE(codePoint, 8 + index * 4);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        if (isInk(x, y)) bitmaps[(index * height + y) * rowBytes + (x >> 3)] |= 0x80 >> (x & 7);
      }
    }
  });
  const file = gzipSync(Buffer.concat([head, bitmaps]), { level: 9 });
  writeFileSync(path.join(ASSETS, `${name}.gz`), file);
  console.log(`${name}: ${chosen.length} glyphs, ${file.length} bytes`);
}

/** Terminus draws the Cyrillic "и" like a "u". Tills print it upright, so it is replaced by a shortened "И". */
function readTerminus(name) {
  const font = readPcf(name);
  const find = (character) => font.glyphs.find(({ codePoint }) => codePoint === character.codePointAt(0));
  const [capital, small] = [find('И'), find('и')];
  const range = (length) => Array.from({ length }, (_, at) => at);
  const inkRows = ({ width, isInk }) => range(font.ascent).filter((y) => range(width).some((x) => isInk(x, y)));
  const [tall, short] = [inkRows(capital), inkRows(small)];
  // The capital's diagonal spans its middle rows, so only its stems are cut.
  const rise = short[0] - tall[0] - ((tall.length - short.length) >> 1);
  for (const letter of ['и', 'й', 'ѝ'].map(find)) {
    const { isInk } = letter;
    letter.isInk = (x, y) => (short.includes(y) ? capital.isInk(x, y - rise) : isInk(x, y));
  }
  return font;
}

function readPcf(name) {
  const input = gunzipSync(readFileSync(path.join(X11_FONTS, `${name}.pcf.gz`)));
  const bdf = execFileSync('pcf2bdf', { input, encoding: 'latin1', maxBuffer: 1 << 28 });
  const ascent = Number(/^FONT_ASCENT (\d+)/m.exec(bdf)[1]);
  const records = bdf.matchAll(/^ENCODING (\d+)\n.*\nDWIDTH (\d+).*\nBBX (.*)\nBITMAP\n([\dA-F\n]*?)ENDCHAR/gm);
  const glyphs = Array.from(records, ([, codePoint, advance, box, hex]) => {
    const [, height, left, bottom] = box.split(' ').map(Number);
    const rows = hex.split('\n').map((row) => Buffer.from(row, 'hex'));
    const top = ascent - bottom - height;
    const isInk = (x, y) => x >= left && rows[y - top]?.[(x - left) >> 3] & (0x80 >> ((x - left) & 7));
    return { codePoint: Number(codePoint), width: Number(advance), isInk };
  });
  return { ascent, glyphs };
}

/** UnifontEX comes as outlines of square dots, so a dot is ink if its centre is inside. */
function readUnifont() {
  const file = createRequire(import.meta.url).resolve('@fontsource/unifontex/files/unifontex-latin-400-normal.woff2');
  const font = openSync(file);
  const dot = font.unitsPerEm / 16;
  const ascent = 14;
  const glyphs = font.characterSet.flatMap((codePoint) => {
    if (/[\p{Cc}\p{Cs}\p{Co}\p{Cn}]/u.test(String.fromCodePoint(codePoint))) return [];
    const glyph = font.glyphForCodePoint(codePoint);
    const edges = verticalEdges(glyph.path.commands);
    // A combining mark has no advance and lies left of its origin.
    const left = glyph.advanceWidth === 0 ? (edges.some(({ x }) => x < -8 * dot) ? -16 : -8) : 0;
    const isInk = (x, y) => {
      const [px, py] = [(left + x + 0.5) * dot, (ascent - y - 0.5) * dot];
      const winding = edges.reduce((sum, { x, from, to }) => sum + (x < px ? (from < py) - (to < py) : 0), 0);
      return winding !== 0;
    };
    return [{ codePoint, width: Math.round(glyph.advanceWidth / dot) || -left, isInk }];
  });
  return { ascent, glyphs };
}

function verticalEdges(commands) {
  const edges = [];
  let start, previous;
  for (const { command, args } of commands) {
    const point = command === 'closePath' ? start : args.slice(-2);
    if (command === 'moveTo') start = point;
    else if (point[1] !== previous[1]) edges.push({ x: point[0], from: previous[1], to: point[1] });
    previous = point;
  }
  return edges;
}
