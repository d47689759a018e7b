import { PassThrough } from 'node:stream';
import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { AccessLog } from '../../auth/index.js';
import type { Actor } from '../../auth/index.js';
import { Database } from '../../platform/index.js';
import { readStretch } from '../chain-reader.js';
import type { Stretch } from '../chain-reader.js';
import { Checkpoints } from '../checkpoints.js';
import { EXPORT_VERSION } from '../format/manifest.js';
import type { Manifest } from '../format/manifest.js';
import { RECORD_COLUMNS } from '../record-rows.js';
import type { JournalRecord } from '../record-rows.js';
import type { ExportQuery } from '../schemas.js';
import { filterSql, Parameters } from '../search/filter.js';
import { SigningKey } from '../signing-key.js';
import { Verifier } from '../verifier.js';
import { ExportArchive } from './export-archive.js';
import { RecordFiles } from './record-files.js';
import type { Run } from './record-files.js';

/** Writes signed exports, chain by chain. */
@Injectable()
export class Exporter {
  constructor(
    private readonly db: Database,
    private readonly checkpoints: Checkpoints,
    private readonly verifier: Verifier,
    private readonly files: RecordFiles,
    private readonly accessLog: AccessLog,
    private readonly key: SigningKey,
  ) {}

  /** What can be refused is refused before the first byte. A later failure breaks the stream off. */
  async start(actor: Actor, query: ExportQuery, signal: AbortSignal): Promise<Readable> {
    const stretches = await this.stretches(actor.tenant, query);
    await this.accessLog.record(actor, 'journal.export', null, query);
    const output = new PassThrough();
    const archive = new ExportArchive(output);
    void this.write(archive, actor.tenant, query, stretches, signal)
      .finally(() => archive.dispose())
      .catch((error: Error) => output.destroy(error));
    return output;
  }

  private async write(
    archive: ExportArchive,
    tenant: string,
    query: ExportQuery,
    stretches: Stretch[],
    signal: AbortSignal,
  ): Promise<void> {
    const problems: Manifest['problems'] = [];
    await archive.begin();
    for (const stretch of stretches) {
      const end = await this.checkpoints.endOf(stretch);
      const last = takesWholeChains(query) ? end.lastSequence : stretch.last;
      await this.writeRecords(archive, { ...stretch, last }, query);
      if (end.checkpoint) await archive.addCheckpoint(end.checkpoint);
      // A part of a chain cannot be tied to its checkpoint offline, so the signature must not go on it unchecked.
      const { fault } = await this.verifier.walk(stretch, end, stretch.first, signal);
      if (fault) problems.push({ store: stretch.store, terminal: stretch.terminal, ...fault });
    }
    await archive.finish((files) => {
      const manifest: Manifest = {
        type: 'tillroll-export',
        version: EXPORT_VERSION,
        tenant,
        createdAt: new Date().toISOString(),
        query: Object.fromEntries(Object.entries(query).filter(([, value]) => value !== undefined)),
        wholeChains: takesWholeChains(query),
        records: archive.records,
        files,
        problems,
        signer: this.key.publicKey,
        retiredKeys: this.key.retiredKeys,
      };
      return { ...manifest, signature: this.key.sign(manifest) };
    });
  }

  private async writeRecords(archive: ExportArchive, stretch: Stretch, query: ExportQuery): Promise<void> {
    const matching = (parameters: Parameters): string => filterSql(stretch.tenant, query, parameters);
    let previous: JournalRecord | undefined;
    for await (const page of readStretch<JournalRecord>(this.db, stretch, RECORD_COLUMNS, matching)) {
      const runs = runsOf(page);
      if (query.sources) await this.files.addSources(archive, runs.slice(sameRun(previous, page[0]) ? 1 : 0));
      for (const run of runs) {
        if (query.pdf) await this.files.addPdfs(archive, run);
        for (const record of run) await archive.addRecord(record);
      }
      previous = page.at(-1);
    }
  }

  /** For each till, the part of its chain in which the matching records lie. */
  private async stretches(tenant: string, query: ExportQuery): Promise<Stretch[]> {
    if (takesWholeChains(query)) {
      const tills = await this.checkpoints.tills(tenant, query);
      return tills.map((till) => ({ ...till, first: 1, last: Infinity }));
    }
    const parameters = new Parameters();
    return this.db.query<Stretch>(
      `SELECT r.tenant, nullif(r.store, '') AS store, nullif(r.terminal, '') AS terminal,
         min(r.sequence)::float8 AS first, max(r.sequence)::float8 AS last
       FROM journal_records r WHERE ${filterSql(tenant, query, parameters)}
       GROUP BY r.tenant, r.store, r.terminal ORDER BY r.store, r.terminal`,
      parameters.values,
    );
  }
}

function takesWholeChains({ q, reference, jobId, kind, from, to, includeSuperseded }: ExportQuery): boolean {
  return includeSuperseded && !(q || reference || jobId || kind || from || to);
}

function runsOf(records: JournalRecord[]): Run[] {
  const runs: Run[] = [];
  for (const [at, record] of records.entries()) {
    if (!sameRun(records[at - 1], record)) runs.push([]);
    runs[runs.length - 1].push({ ...record, files: [] });
  }
  return runs;
}

function sameRun(previous: JournalRecord | undefined, record: JournalRecord): boolean {
  return previous?.jobId === record.jobId && previous.revision === record.revision;
}
