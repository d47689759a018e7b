import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY_BYTES = 256 * 1024;

/** Bytes that are written now and read once later. Past a small size they wait in a temporary file. */
export class Spool {
  private file?: FileHandle;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;

  async write(data: string | Uint8Array): Promise<void> {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
    if (this.pendingBytes < MEMORY_BYTES) return;
    this.file ??= await openNameless();
    await this.file.appendFile(Buffer.concat(this.pending));
    this.pending = [];
    this.pendingBytes = 0;
  }

  async *read(): AsyncGenerator<Uint8Array> {
    for (let position = 0; this.file;) {
      const { buffer, bytesRead } = await this.file.read(Buffer.allocUnsafe(MEMORY_BYTES), { position });
      if (bytesRead === 0) break;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    yield Buffer.concat(this.pending);
  }

  async dispose(): Promise<void> {
    await this.file?.close();
  }
}

/** The file loses its name at once, so that not even a crash leaves receipts in the temporary folder. */
export async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `tillroll-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}
