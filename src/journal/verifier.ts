import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, Problem } from '../platform/index.js';
import { readStretch } from './chain-reader.js';
import { Checkpoints, isSelected } from './checkpoints.js';
import type { ChainEnd } from './checkpoints.js';
import { hasGoodSignature } from './format/checkpoint.js';
import type { Checkpoint } from './format/checkpoint.js';
import { checkEnd, checkLink, checkRecord, checkSigners, faultOf } from './format/checks.js';
import type { Fault } from './format/checks.js';
import { CHAIN_START, tillKey } from './format/record.js';
import type { ChainRecord, Link, Till } from './format/record.js';
import { CHAIN_COLUMNS, tillColumns } from './record-rows.js';
import type { TillQuery, Verification } from './schemas.js';
import { termsOf } from './search/terms.js';
import { SigningKey } from './signing-key.js';

interface AuditedRecord extends ChainRecord<Date> {
  terms: string | null;
  /** What the source's bytes hash to now; empty if they are gone, and null if this record does not check them. */
  sourceNow: string | null;
}

interface ChainReport {
  records: number;
  purged: number;
  fault?: Fault;
}

/**
 * A source is hashed at its job's first record of each kind, in the statement that reads the record:
 * a purge between two statements would look like a loss.
 */
const AUDITED_COLUMNS = `${CHAIN_COLUMNS}, r.terms, CASE WHEN r.index = 1 THEN coalesce((
  SELECT encode(sha256(s.bytes), 'hex') FROM sources s WHERE s.job_id = r.job_id AND s.tenant = r.tenant
), '') END AS "sourceNow"`;

/** Recomputes chains from their rows, and compares them with their signed checkpoints. */
@Injectable()
export class Verifier {
  constructor(
    private readonly db: Database,
    private readonly checkpoints: Checkpoints,
    private readonly key: SigningKey,
  ) {}

  /** `saved` are checkpoints from an earlier time, which the chains must still pass through. */
  async verify(tenant: string, only: TillQuery, saved: Checkpoint[], signal: AbortSignal): Promise<Verification> {
    const chains = new Map<string, { till: Till; saved: Checkpoint[] }>();
    for (const till of await this.checkpoints.tills(tenant, only)) chains.set(tillKey(till), { till, saved: [] });
    for (const [index, checkpoint] of saved.entries()) {
      await this.refuseForeign(tenant, checkpoint, index);
      if (!isSelected(checkpoint, only)) continue;
      const chain = chains.get(tillKey(checkpoint)) ?? { till: checkpoint, saved: [] };
      chain.saved.push(checkpoint);
      chains.set(tillKey(checkpoint), chain);
    }

    const result: Verification = { ok: true, records: 0, purged: 0, chains: 0, problems: [] };
    for (const chain of chains.values()) {
      const { store, terminal } = chain.till;
      const report = await this.walk(chain.till, await this.checkpoints.endOf(chain.till), 1, signal);
      const fault = report.fault ?? (await this.checkSaved(chain.saved));
      result.chains++;
      result.records += report.records;
      result.purged += report.purged;
      if (fault) result.problems.push({ store, terminal, ...fault });
    }
    return { ...result, ok: result.problems.length === 0 };
  }

  /** Checks a chain from one record to its end, and finds its first fault. */
  async walk(till: Till, end: ChainEnd, first: number, signal: AbortSignal): Promise<ChainReport> {
    const report: ChainReport = { records: 0, purged: 0 };
    // A row numbered below 1 is a forgery that a walk from 1 would pass by.
    const stretch = { ...till, first: first > 1 ? first : Number.MIN_SAFE_INTEGER, last: end.lastSequence };
    let previous: Link | undefined = first > 1 ? undefined : CHAIN_START;
    for await (const page of readStretch<AuditedRecord>(this.db, stretch, AUDITED_COLUMNS)) {
      signal.throwIfAborted();
      for (const record of page) {
        report.records++;
        if (record.purgedAt !== null) report.purged++;
        report.fault ??= (previous && checkLink(previous, record)) ?? this.checkAlone(record, end);
        previous = record;
      }
    }
    report.fault ??= this.checkHead(previous ?? CHAIN_START, end);
    return report;
  }

  private checkAlone(record: AuditedRecord, { checkpoint }: ChainEnd): Fault | undefined {
    const fault = checkRecord(record, this.key.trustedKeys) ?? checkSource(record);
    if (fault) return fault;
    if (record.terms !== termsOf(record)) {
      return faultOf(record, 'search-terms-altered', 'has search terms that are not those of its text');
    }
    if (checkpoint && record.sequence <= checkpoint.sequence) return undefined;
    return faultOf(record, 'checkpoint-missing', 'is not covered by a signed checkpoint');
  }

  private checkHead(last: Link, { checkpoint, lastSequence }: ChainEnd): Fault | undefined {
    if (last.sequence < lastSequence) {
      const message = `A record has the impossible number ${lastSequence}.`;
      return { code: 'record-altered', sequence: last.sequence + 1, recordId: null, message };
    }
    return checkpoint && (checkSigners(checkpoint, this.key.trustedKeys) ?? checkEnd(last, checkpoint));
  }

  private async checkSaved(saved: Checkpoint[]): Promise<Fault | undefined> {
    for (const checkpoint of saved.toSorted((a, b) => a.sequence - b.sequence)) {
      const [last = CHAIN_START] = await this.db.query<Link>(
        `SELECT r.sequence::float8 AS sequence, encode(r.hash, 'hex') AS hash FROM journal_records r
         WHERE (tenant, store, terminal) = ($1, $2, $3) AND r.sequence <= $4 ORDER BY r.sequence DESC LIMIT 1`,
        [...tillColumns(checkpoint), checkpoint.sequence],
      );
      const fault = checkEnd(last, checkpoint);
      if (fault) return fault;
    }
    return undefined;
  }

  private async refuseForeign(tenant: string, checkpoint: Checkpoint, index: number): Promise<void> {
    // Thousands of signatures in a row would stall every other request.
    await setImmediate();
    if (checkpoint.tenant === tenant && hasGoodSignature(checkpoint)) return;
    throw new Problem(400, 'invalid-checkpoint', `Checkpoint ${index + 1} is damaged or belongs to another tenant.`);
  }
}

function checkSource(record: AuditedRecord): Fault | undefined {
  const { sourceNow, sourceHash, purgedAt } = record;
  if (sourceNow === null || sourceNow === sourceHash) return undefined;
  if (sourceNow !== '') return faultOf(record, 'source-altered', 'has source bytes that do not match their hash');
  return purgedAt === null ? faultOf(record, 'source-missing', 'has lost its source bytes') : undefined;
}
