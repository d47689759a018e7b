/** The records of a zip file, as section 4.3 of PKWARE's APPNOTE lays them out. */

export interface ZipEntry {
  name: Buffer;
  modified: Date;
  deflated: boolean;
  /** The check sum and the sizes follow the data. */
  streamed: boolean;
  crc: number;
  size: number;
  storedSize: number;
  offset: number;
}

type Field = [bytes: 2 | 4 | 8, value: number];

const MAX_16 = 0xffff;
const MAX_32 = 0xffff_ffff;
const PLAIN_VERSION = 20;
const ZIP64_VERSION = 45;
const MADE_ON_UNIX = (3 << 8) | ZIP64_VERSION;
const UTF8_NAME = 0x800;
const HAS_DESCRIPTOR = 0x8;
const DEFLATE = 8;
const REGULAR_FILE = 0o100644 * 0x1_0000;

export function localHeader(entry: ZipEntry): Buffer {
  return pack([[4, 0x04034b50], ...sharedFields(entry, false), [2, 0]], entry.name);
}

export function dataDescriptor({ crc, size, storedSize }: ZipEntry): Buffer {
  const width = Math.max(size, storedSize) >= MAX_32 ? 8 : 4;
  return pack([
    [4, 0x08074b50],
    [4, crc],
    [width, storedSize],
    [width, size],
  ]);
}

export function centralHeader(entry: ZipEntry): Buffer {
  const large = Math.max(entry.size, entry.storedSize, entry.offset) >= MAX_32;
  const zip64: Field[] = [
    [2, 1],
    [2, 24],
    [8, entry.size],
    [8, entry.storedSize],
    [8, entry.offset],
  ];
  const extra = pack(large ? zip64 : []);
  const fields: Field[] = [
    [4, 0x02014b50],
    [2, MADE_ON_UNIX],
    ...sharedFields(entry, large),
    [2, extra.length],
    [2, 0], // comment length
    [2, 0], // disk
    [2, 0], // internal attributes
    [4, REGULAR_FILE],
    [4, large ? MAX_32 : entry.offset],
  ];
  return pack(fields, entry.name, extra);
}

/** What follows a central directory that lies from `start` up to `end`. */
export function directoryEnd(entries: number, start: number, end: number): Buffer {
  const zip64: Field[] = [
    [4, 0x06064b50],
    [8, 44], // the size of the rest of this record
    [2, MADE_ON_UNIX],
    [2, ZIP64_VERSION],
    [8, 0], // disks
    [8, entries],
    [8, entries],
    [8, end - start],
    [8, start],
    [4, 0x07064b50],
    [4, 0], // disk
    [8, end],
    [4, 1], // number of disks
  ];
  return pack([
    ...(entries >= MAX_16 || end >= MAX_32 ? zip64 : []),
    [4, 0x06054b50],
    [4, 0], // disks
    [2, Math.min(entries, MAX_16)],
    [2, Math.min(entries, MAX_16)],
    [4, Math.min(end - start, MAX_32)],
    [4, Math.min(start, MAX_32)],
    [2, 0], // comment length
  ]);
}

function sharedFields(entry: ZipEntry, large: boolean): Field[] {
  const { modified } = entry;
  return [
    [2, large ? ZIP64_VERSION : PLAIN_VERSION],
    [2, UTF8_NAME | (entry.streamed ? HAS_DESCRIPTOR : 0)],
    [2, entry.deflated ? DEFLATE : 0],
    [2, (modified.getUTCHours() << 11) | (modified.getUTCMinutes() << 5) | (modified.getUTCSeconds() >> 1)],
    [2, ((modified.getUTCFullYear() - 1980) << 9) | ((modified.getUTCMonth() + 1) << 5) | modified.getUTCDate()],
    [4, entry.crc],
    [4, large ? MAX_32 : entry.storedSize],
    [4, large ? MAX_32 : entry.size],
    [2, entry.name.length],
  ];
}

function pack(fields: Field[], ...tails: Buffer[]): Buffer {
  const head = Buffer.allocUnsafe(fields.reduce((sum, [bytes]) => sum + bytes, 0));
  let at = 0;
  for (const [bytes, value] of fields) {
    at = bytes === 8 ? head.writeBigUInt64LE(BigInt(value), at) : head.writeUIntLE(value, at, bytes);
  }
  return Buffer.concat([head, ...tails]);
}
