import { Injectable } from '@nestjs/common';
import { isPermanent, Sources, StoredJobs } from '../../conversion/index.js';
import { Database, Problem } from '../../platform/index.js';
import type { ExportedRecord } from '../format/manifest.js';
import { sha256 } from '../format/record.js';
import { sheetOf } from '../journal.js';
import type { JournalRecord } from '../record-rows.js';
import type { ExportArchive } from './export-archive.js';

/** Neighbouring records of one revision of one job. */
export type Run = (JournalRecord & ExportedRecord)[];

/** Sources are fetched together up to this size, since each may have many megabytes. */
const FETCH_BYTES = 4 * 1024 * 1024;
const PDFS_AT_ONCE = 100;

/** Puts the files that belong to records into an export, and lists them in those records. */
@Injectable()
export class RecordFiles {
  constructor(
    private readonly db: Database,
    private readonly sources: Sources,
    private readonly storedJobs: StoredJobs,
  ) {}

  async addSources(archive: ExportArchive, runs: Run[]): Promise<void> {
    for (const group of await this.groupBySize(runs)) {
      const sources = await this.sources.load(group.map(([record]) => record.jobId));
      for (const [record] of group) {
        const bytes = sources.get(record.jobId)?.bytes;
        if (!bytes) continue;
        const path = `sources/${record.jobId}${record.revision > 1 ? `.${record.revision}` : ''}.bin`;
        await archive.addFile(path, bytes);
        // The hash from the chain, not of these bytes: the export must not vouch for an altered source.
        record.files.push({ path, sha256: record.sourceHash });
      }
    }
  }

  async addPdfs(archive: ExportArchive, run: Run): Promise<void> {
    const printed = run.filter((record) => record.purgedAt === null && record.kind !== 'withdrawal');
    for (let start = 0; start < printed.length; start += PDFS_AT_ONCE) {
      const records = printed.slice(start, start + PDFS_AT_ONCE);
      for (const [at, pdf] of (await this.render(records)).entries()) {
        const record = records[at];
        if (pdf instanceof Problem) {
          record.pdfError = pdf.message;
          continue;
        }
        const path = `pdf/${record.id}.pdf`;
        await archive.addFile(path, pdf);
        record.files.push({ path, sha256: sha256(pdf) });
      }
    }
  }

  private async render(records: JournalRecord[]): Promise<(Buffer | Problem)[]> {
    const options = records.map((record) => ({ ...sheetOf(record), format: 'pdf' as const, date: record.printedAt }));
    try {
      return await this.storedJobs.renderEach(records[0], options);
    } catch (error) {
      if (!isPermanent(error)) throw error;
      return records.map(() => error);
    }
  }

  private async groupBySize(runs: Run[]): Promise<Run[][]> {
    const rows = await this.db.query<{ id: string; size: number | null }>(
      'SELECT job_id AS id, octet_length(bytes) AS size FROM sources WHERE job_id = ANY($1::uuid[])',
      [runs.map(([record]) => record.jobId)],
    );
    const sizes = new Map(rows.map(({ id, size }) => [id, size]));
    const groups: Run[][] = [];
    let room = 0;
    for (const run of runs) {
      if (room <= 0) {
        groups.push([]);
        room = FETCH_BYTES;
      }
      groups[groups.length - 1].push(run);
      room -= sizes.get(run[0].jobId) ?? 0;
    }
    return groups;
  }
}
