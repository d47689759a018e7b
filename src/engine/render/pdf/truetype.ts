/**
 * Writes the monospaced TrueType font that a PDF embeds. Its glyphs come from several fonts and from traced dots,
 * which no subsetter can join, and copying their cached records is far quicker than subsetting.
 */
import type { Contour } from '../../fonts/trace.js';

/** Every glyph has the same box, in font units. Any wider, and Firefox would take each space for a column gap. */
export const EM = { size: 2000, advance: 1000, ascent: 1600, descent: -400 };

const GLYPH_HEADER_BYTES = 10;
const FLAG = { onCurve: 1, shortX: 2, shortY: 4, sameOrPositiveX: 16, sameOrPositiveY: 32 };
const CHECKSUM_TOTAL = 0xb1b0afba;

/** A glyph's entry in the `glyf` table. The points are whole font units. */
export function glyphRecord(contours: Contour[]): Buffer {
  const points = contours.flat();
  if (points.length === 0) return Buffer.alloc(0);
  const flags = points.map(({ isControl }): number => (isControl ? 0 : FLAG.onCurve));
  const deltas = (values: number[], short: number, sameOrPositive: number): number[] =>
    values.flatMap((value, at) => {
      const delta = value - (values[at - 1] ?? 0);
      if (Math.abs(delta) > 255) return [(delta >> 8) & 0xff, delta & 0xff];
      flags[at] |= (delta === 0 ? 0 : short) | (delta >= 0 ? sameOrPositive : 0);
      return delta === 0 ? [] : [Math.abs(delta)];
    });
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const coordinates = [
    ...deltas(xs, FLAG.shortX, FLAG.sameOrPositiveX),
    ...deltas(ys, FLAG.shortY, FLAG.sameOrPositiveY),
  ];
  let end = -1;
  const ends = contours.map((contour) => (end += contour.length));
  const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  const instructionBytes = 0;
  return padded([shorts([contours.length, ...box, ...ends, instructionBytes]), Buffer.from(flags.concat(coordinates))]);
}

/** The tables that PDF asks of an embedded font, around the glyphs' records. */
export function trueTypeFile(records: Buffer[]): Buffer {
  const { size, advance, ascent, descent } = EM;
  const offsets = [0, 0];
  const leftBearings: number[] = [];
  let [glyphBytes, maxPoints, maxContours] = [0, 0, 0];
  for (const record of records) {
    glyphBytes += record.length;
    offsets.push(glyphBytes >>> 16, glyphBytes);
    leftBearings.push(record.length === 0 ? 0 : record.readInt16BE(2));
    if (record.length === 0) continue;
    const contours = record.readInt16BE(0);
    maxContours = Math.max(maxContours, contours);
    maxPoints = Math.max(maxPoints, record.readUInt16BE(GLYPH_HEADER_BYTES + 2 * (contours - 1)) + 1);
  }
  const version = [1, 0];
  const zeros = (count: number): number[] => Array<number>(count).fill(0);
  const [magic, box, longOffsets] = [[0x5f0f, 0x3cf5], [0, descent, advance, ascent], 1];
  return assemble({
    // Readers reject an empty table, which a page of spaces would give.
    glyf: glyphBytes > 0 ? Buffer.concat(records) : Buffer.alloc(4),
    head: shorts([...version, ...version, 0, 0, ...magic, 1, size, ...zeros(8), ...box, 0, 8, 2, longOffsets, 0]),
    hhea: shorts([...version, ascent, descent, 0, advance, 0, 0, advance, 1, ...zeros(7), 1]),
    hmtx: shorts([advance, ...leftBearings]),
    loca: shorts(offsets),
    maxp: shorts([...version, records.length, maxPoints, maxContours, 0, 0, 1, ...zeros(8)]),
  });
}

function assemble(tables: Record<string, Buffer>): Buffer {
  const entries = Object.entries(tables);
  const directory = Buffer.alloc(12 + 16 * entries.length);
  const depth = Math.floor(Math.log2(entries.length));
  shorts([1, 0, entries.length, 16 << depth, depth, 16 * entries.length - (16 << depth)]).copy(directory);
  const bodies = entries.map(([, table]) => padded([table]));
  let [offset, headOffset, total] = [directory.length, 0, 0];
  entries.forEach(([tag, table], index) => {
    const sum = checksum(bodies[index]);
    directory.write(tag, 12 + 16 * index, 'latin1');
    [sum, offset, table.length].forEach((value, at) => directory.writeUInt32BE(value, 16 + 16 * index + 4 * at));
    if (tag === 'head') headOffset = offset;
    offset += bodies[index].length;
    total += sum;
  });
  const file = Buffer.concat([directory, ...bodies]);
  file.writeUInt32BE((CHECKSUM_TOTAL - total - checksum(directory)) >>> 0, headOffset + 8);
  return file;
}

function checksum(bytes: Buffer): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 4) sum = (sum + view.getInt32(at)) | 0;
  return sum >>> 0;
}

function shorts(values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(2 * values.length);
  values.forEach((value, at) => {
    bytes[2 * at] = value >> 8;
    bytes[2 * at + 1] = value;
  });
  return bytes;
}

/** Joined, and filled with zeros to a whole number of 32-bit words. */
function padded(parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat(parts, (length + 3) & ~3);
}
