/** How rows of `journal_records r` and `journal_heads h` are read. */
import { FORMAT_VERSION } from './format/record.js';
import type { ChainRecord, Till } from './format/record.js';

export interface JournalRecord extends ChainRecord<Date> {
  superseded: boolean;
}

/** It follows from hashed fields alone, so there is no flag by which a record could be hidden. */
export const SUPERSEDED = `EXISTS (
  SELECT FROM journal_records later
  WHERE later.job_id = r.job_id AND later.revision > r.revision AND later.revision > 1 OFFSET 0
)`;

/** The driver gives a bigint as text, but a float8 as a number. */
export const CHAIN_COLUMNS = `r.id, r.job_id AS "jobId", r.revision, r.kind, r.index, r.number, r.tenant,
  nullif(r.store, '') AS store, nullif(r.terminal, '') AS terminal, r.reference, r.sequence::float8 AS sequence,
  r.printed_at AS "printedAt", r.archived_at AS "archivedAt", r.language, r.profile, r.text, r.barcodes,
  r.purged_at AS "purgedAt", r.purge_signature AS "purgeSignature", r.version,
  encode(r.source_hash, 'hex') AS "sourceHash", encode(r.content_hash, 'hex') AS "contentHash",
  encode(r.previous_hash, 'hex') AS "previousHash", encode(r.hash, 'hex') AS hash`;

export const RECORD_COLUMNS = `${CHAIN_COLUMNS}, ${SUPERSEDED} AS superseded`;

export const CHECKPOINT_COLUMNS = `${FORMAT_VERSION} AS version, h.tenant, nullif(h.store, '') AS store,
  nullif(h.terminal, '') AS terminal, h.sequence::float8 AS sequence, encode(h.hash, 'hex') AS hash,
  h.signed_at AS "signedAt", h.signer, coalesce(h.prior_signers, '{}') AS "priorSigners", h.signature`;

/** A till as its three key columns hold it. */
export function tillColumns({ tenant, store, terminal }: Till): [tenant: string, store: string, terminal: string] {
  return [tenant, store ?? '', terminal ?? ''];
}
