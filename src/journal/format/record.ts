/** What a record's hash covers. Stored hashes depend on every byte of this: a change needs a new version. */
import { createHash } from 'node:crypto';
import type { Barcode } from '../../engine/index.js';
import { canonicalJson } from './canonical-json.js';
import type { Statement } from './signatures.js';

export const FORMAT_VERSION = 1;
export const KINDS = ['receipt', 'electronic-journal', 'withdrawal'] as const;
/** What the first record of a chain names as the previous hash. */
export const GENESIS_HASH = '0'.repeat(64);

/** The owner of a chain. */
export interface Till {
  tenant: string;
  store: string | null;
  terminal: string | null;
}

/** A place in a chain. */
export interface Link {
  sequence: number;
  hash: string;
}

/** A record as the database holds it, with dates, or as an export does, with their ISO 8601 text. */
export interface ChainRecord<Time = Date | string> extends Till, Link {
  version: number;
  id: string;
  jobId: string;
  revision: number;
  kind: (typeof KINDS)[number];
  index: number;
  number: number | null;
  reference: string | null;
  printedAt: Time;
  archivedAt: Time;
  language: string;
  profile: string;
  sourceHash: string;
  contentHash: string;
  previousHash: string;
  text: string | null;
  barcodes: Barcode[] | null;
  purgedAt: Time | null;
  purgeSignature: string | null;
}

export type Content = Pick<ChainRecord, 'text' | 'barcodes'>;

export const CHAIN_START: Link = { sequence: 0, hash: GENESIS_HASH };

/** The content has a hash of its own, so that the chain still holds once a purge has removed it. */
export function contentHashOf({ text, barcodes }: Content): string {
  return sha256(canonicalJson({ barcodes, text }));
}

export function hashOf(record: Omit<ChainRecord, 'hash'>): string {
  // With flat members in sorted order this is canonical, and several times quicker than canonicalJson.
  return sha256(
    JSON.stringify({
      archivedAt: record.archivedAt,
      contentHash: record.contentHash,
      id: record.id,
      index: record.index,
      jobId: record.jobId,
      kind: record.kind,
      language: record.language,
      number: record.number,
      previousHash: record.previousHash,
      printedAt: record.printedAt,
      profile: record.profile,
      reference: record.reference,
      revision: record.revision,
      sequence: record.sequence,
      sourceHash: record.sourceHash,
      store: record.store,
      tenant: record.tenant,
      terminal: record.terminal,
      type: 'tillroll-record',
      version: record.version,
    }),
  );
}

/** What the service signs when it purges a record, so that nobody else can pass an erasure off as retention. */
export function purgeStatement({ hash, purgedAt }: Pick<ChainRecord, 'hash' | 'purgedAt'>): Statement {
  return { type: 'tillroll-purge', version: FORMAT_VERSION, hash, purgedAt };
}

export function tillKey({ tenant, store, terminal }: Till): string {
  return JSON.stringify([tenant, store, terminal]);
}

export function sha256(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}
