import { createHash } from 'node:crypto';
import type { Writable } from 'node:stream';
import type { Checkpoint } from '../format/checkpoint.js';
import { CHECKPOINTS_FILE, MANIFEST_FILE, RECORDS_FILE, TABLE_FILE } from '../format/manifest.js';
import type { ExportedRecord, FileDigest, SignedManifest } from '../format/manifest.js';
import { csvLine } from './csv.js';
import { Spool } from './spool.js';
import { ZipWriter } from './zip-writer.js';

const TABLE_COLUMNS = [
  'store',
  'terminal',
  'sequence',
  'printedAt',
  'archivedAt',
  'kind',
  'reference',
  'jobId',
  'revision',
  'superseded',
  'purgedAt',
  'id',
  'hash',
  'text',
] as const;
/** Without it, Excel reads the table in the system's code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** A longer cell spills into the next row in Excel, where its rest could start a formula. */
const MAX_CELL_CHARACTERS = 32_000;

/** The files of one export. Sources and PDFs go out as they come; the lists wait until they are whole. */
export class ExportArchive {
  records = 0;
  private readonly zip: ZipWriter;
  private readonly lists = { [RECORDS_FILE]: new Spool(), [TABLE_FILE]: new Spool(), [CHECKPOINTS_FILE]: new Spool() };

  constructor(output: Writable) {
    this.zip = new ZipWriter(output);
  }

  async begin(): Promise<void> {
    await this.lists[TABLE_FILE].write(BYTE_ORDER_MARK + csvLine([...TABLE_COLUMNS, 'barcodes']));
  }

  addFile(path: string, bytes: Uint8Array): Promise<void> {
    return this.zip.add(path, bytes, { compress: !path.endsWith('.pdf') });
  }

  async addRecord(record: ExportedRecord): Promise<void> {
    const barcodes = Array.isArray(record.barcodes) ? record.barcodes.map((barcode) => barcode?.text).join('\n') : null;
    const cells = [...TABLE_COLUMNS.map((column) => record[column]), barcodes].map((cell) =>
      typeof cell === 'string' && cell.length > MAX_CELL_CHARACTERS ? `${cell.slice(0, MAX_CELL_CHARACTERS)}…` : cell,
    );
    await this.lists[RECORDS_FILE].write(`${JSON.stringify({ line: ++this.records, ...record })}\n`);
    await this.lists[TABLE_FILE].write(csvLine(cells));
  }

  addCheckpoint(checkpoint: Checkpoint): Promise<void> {
    return this.lists[CHECKPOINTS_FILE].write(`${JSON.stringify(checkpoint)}\n`);
  }

  async finish(manifestOf: (files: FileDigest[]) => SignedManifest): Promise<void> {
    const files: FileDigest[] = [];
    for (const [path, list] of Object.entries(this.lists)) {
      const hash = createHash('sha256');
      async function* hashed(): AsyncGenerator<Uint8Array> {
        for await (const chunk of list.read()) {
          hash.update(chunk);
          yield chunk;
        }
      }
      await this.zip.add(path, hashed());
      files.push({ path, sha256: hash.digest('hex') });
    }
    await this.zip.add(MANIFEST_FILE, Buffer.from(`${JSON.stringify(manifestOf(files), null, 2)}\n`));
    await this.zip.end();
  }

  async dispose(): Promise<void> {
    await Promise.all([this.zip, ...Object.values(this.lists)].map((part) => part.dispose()));
  }
}
