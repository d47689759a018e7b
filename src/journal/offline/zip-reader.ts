import { createHash } from 'node:crypto';
import { StringDecoder } from 'node:string_decoder';
import yauzl from 'yauzl';
import type { Entry, ZipFile } from 'yauzl';

/** The longest line that is read whole. A job's limits keep a record far below it. */
const MAX_LINE_CHARACTERS = 256 * 1024 * 1024;

export interface ZipMember {
  path: string;
  size: number;
  /** Undefined if the bytes cannot be unpacked. */
  sha256(): Promise<string | undefined>;
  lines(): AsyncGenerator<string>;
}

/** A zip that is read where it lies. Names are only labels: nothing is unpacked to disk. */
export class ZipReader {
  private constructor(private readonly zip: ZipFile) {}

  static async open(path: string): Promise<ZipReader> {
    return new ZipReader(await yauzl.openPromise(path, { lazyEntries: true, autoClose: false, decodeStrings: false }));
  }

  /** Its files in order, without the entries that archivers add for folders. It can be read once. */
  async *members(): AsyncGenerator<ZipMember> {
    for await (const entry of this.zip.eachEntry()) {
      const path = entry.fileNameRaw.toString();
      if (path.endsWith('/') && entry.uncompressedSize === 0) continue;
      yield { path, size: entry.uncompressedSize, sha256: () => this.sha256(entry), lines: () => this.lines(entry) };
    }
  }

  close(): void {
    this.zip.close();
  }

  private async sha256(entry: Entry): Promise<string | undefined> {
    const hash = createHash('sha256');
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) hash.update(chunk as Buffer);
    } catch {
      return undefined;
    }
    return hash.digest('hex');
  }

  /** Not readline, which also ends a line at U+2028, a character that JSON leaves as it is. */
  private async *lines(entry: Entry): AsyncGenerator<string> {
    const decoder = new StringDecoder();
    let rest = '';
    for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
      const lines = decoder.write(chunk as Buffer).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      if (rest.length > MAX_LINE_CHARACTERS) throw new Error('a line is too long');
      yield* lines;
    }
    if (rest !== '') yield rest;
  }
}
