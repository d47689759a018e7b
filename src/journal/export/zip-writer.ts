import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { crc32, createDeflateRaw, deflateRaw, deflateRawSync } from 'node:zlib';
import { Spool } from './spool.js';
import { centralHeader, dataDescriptor, directoryEnd, localHeader } from './zip-headers.js';
import type { ZipEntry } from './zip-headers.js';

/** Below this size, handing the work to another thread costs more than doing it. */
const DEFLATE_INLINE_BYTES = 32 * 1024;
const FLUSH_BYTES = 64 * 1024;

const deflate = promisify(deflateRaw);

/**
 * Streams a zip of any size in constant memory. Zip libraries keep an object for each entry until the end;
 * here the central directory waits in a temporary file. Await each call before the next.
 */
export class ZipWriter {
  private readonly directory = new Spool();
  private readonly modified = new Date();
  private entries = 0;
  private offset = 0;
  private flushedOffset = 0;
  private unflushed: Uint8Array[] = [];

  constructor(private readonly output: Writable) {}

  /** `compress: false` suits bytes that are compressed already. A stream is always compressed. */
  async add(name: string, data: Uint8Array | AsyncIterable<Uint8Array>, { compress = true } = {}): Promise<void> {
    const whole = data instanceof Uint8Array;
    const entry: ZipEntry = {
      name: Buffer.from(name),
      modified: this.modified,
      deflated: compress || !whole,
      streamed: !whole,
      crc: 0,
      size: 0,
      storedSize: 0,
      offset: this.offset,
    };
    await (whole ? this.addBytes(entry, data) : this.addStream(entry, data));
    await this.directory.write(centralHeader(entry));
    this.entries++;
  }

  /** Writes the central directory and ends the output. */
  async end(): Promise<void> {
    const start = this.offset;
    for await (const chunk of this.directory.read()) await this.write(chunk);
    await this.write(directoryEnd(this.entries, start, this.offset));
    await this.flush();
    this.output.end();
  }

  /** Frees the temporary file. Call it whether or not the zip was finished. */
  dispose(): Promise<void> {
    return this.directory.dispose();
  }

  private async addBytes(entry: ZipEntry, bytes: Uint8Array): Promise<void> {
    let stored = bytes;
    if (entry.deflated) stored = bytes.length < DEFLATE_INLINE_BYTES ? deflateSmall(bytes) : await deflate(bytes);
    entry.crc = crc32(bytes);
    entry.size = bytes.length;
    entry.storedSize = stored.length;
    await this.write(localHeader(entry));
    await this.write(stored);
  }

  private async addStream(entry: ZipEntry, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        // zlib answers an empty buffer with the initial check sum, not with the running one.
        if (chunk.length === 0) continue;
        entry.crc = crc32(chunk, entry.crc);
        entry.size += chunk.length;
        yield chunk;
      }
    }
    await this.write(localHeader(entry));
    const start = this.offset;
    await pipeline(measured, createDeflateRaw(), async (deflated: AsyncIterable<Uint8Array>) => {
      for await (const chunk of deflated) await this.write(chunk);
    });
    entry.storedSize = this.offset - start;
    await this.write(dataDescriptor(entry));
  }

  private async write(bytes: Uint8Array): Promise<void> {
    this.unflushed.push(bytes);
    this.offset += bytes.length;
    if (this.offset - this.flushedOffset >= FLUSH_BYTES) await this.flush();
  }

  /** Waits until the output has taken the bytes, and fails if its reader has left. */
  private flush(): Promise<void> {
    const chunk = Buffer.concat(this.unflushed);
    this.unflushed = [];
    this.flushedOffset = this.offset;
    return new Promise((resolve, reject) => {
      const closed = (): void => reject(new Error('The reader of the zip has left.'));
      this.output.once('close', closed);
      this.output.write(chunk, (error) => {
        this.output.off('close', closed);
        if (error) reject(error);
        else resolve();
      });
    });
  }
}

/** By default zlib takes buffers many times the size of a receipt, and they linger until the next collection. */
function deflateSmall(bytes: Uint8Array): Buffer {
  return deflateRawSync(bytes, { chunkSize: bytes.length + 64, memLevel: 5 });
}
