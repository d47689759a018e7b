// Fills a journal through the service's own chain writer. Only the conversion is left out.
import 'reflect-metadata';
import { createHash } from 'node:crypto';
import { Sources } from '../../dist/conversion/index.js';
import { ChainWriter } from '../../dist/journal/chain-writer.js';
import { nextRecordId } from '../../dist/journal/record-ids.js';
import { SigningKey } from '../../dist/journal/signing-key.js';
import { saleOf } from './receipts.mjs';

const TERMS_INDEX = 'journal_records_terms_idx';
const TENANT = 'default';

export class Loader {
  loaded = 0;

  static async create(db, signingKey) {
    const key = await SigningKey.load({ JOURNAL_SIGNING_KEY: signingKey }, console);
    return Object.assign(new Loader(), { db, writer: new ChainWriter(key, console), sources: new Sources(db) });
  }

  /** Appends as a batch does, with every index in place. Resolves to records a second. */
  async appendUpTo(records, { chunk = 250, tillsApart = false } = {}) {
    const [started, before] = [performance.now(), this.loaded];
    while (this.loaded < records) {
      const count = Math.min(chunk, records - this.loaded);
      const sales = Array.from({ length: count }, () => saleOf(++this.loaded));
      const parts = tillsApart ? [0, 1, 2].map((n) => sales.filter((sale) => sale.store.at(-1) % 3 === n)) : [sales];
      await Promise.all(parts.map((part) => this.archive(part)));
    }
    return (records - before) / ((performance.now() - started) / 1000);
  }

  /** Quicker, for the long way to a million: the search index is built once, afterwards. */
  async bulkUpTo(records) {
    const [{ definition }] = await this.db.query('SELECT pg_get_indexdef($1::regclass) AS definition', [TERMS_INDEX]);
    await this.db.query(`DROP INDEX ${TERMS_INDEX}`);
    await this.appendUpTo(records, { chunk: 3000, tillsApart: true });
    await this.db.query(`SET maintenance_work_mem = '512MB'; ${definition}`);
  }

  archive(sales) {
    const entries = sales.map(({ text, bytes, ...sale }) => {
      const hash = createHash('sha256').update(bytes).digest();
      return {
        ...sale,
        tenant: TENANT,
        jobId: nextRecordId(),
        revision: 1,
        reference: null,
        language: 'escpos',
        profile: 'generic-80',
        records: [{ kind: 'receipt', index: 1, text, barcodes: [] }],
        sourceHash: hash,
        hash,
        bytes,
      };
    });
    return this.db.transaction(async (tx) => {
      await this.sources.insert(tx, entries);
      await this.writer.append(tx, entries);
    });
  }
}
