/** The layout of an export. */
import type { Fault } from './checks.js';
import type { ChainRecord, Till } from './record.js';
import type { Statement } from './signatures.js';

export const EXPORT_VERSION = 1;
export const MANIFEST_FILE = 'manifest.json';
export const RECORDS_FILE = 'records.jsonl';
export const TABLE_FILE = 'records.csv';
export const CHECKPOINTS_FILE = 'checkpoints.jsonl';

export interface FileDigest {
  path: string;
  sha256: string;
}

/** A line of the records file. It vouches for its own files, so the manifest stays small at any size. */
export interface ExportedRecord extends ChainRecord {
  superseded: boolean;
  /** The job's source, on the first of its records, and the record's PDF. */
  files: FileDigest[];
  /** Why there is no PDF, though PDFs were asked for. */
  pdfError?: string;
}

/** The line's own number shows where one was removed, also when a filter leaves gaps in the chain. */
export type RecordLine = ExportedRecord & { line: number };

export interface Manifest extends Statement {
  type: 'tillroll-export';
  version: number;
  tenant: string;
  createdAt: string;
  /** The filters and options of the request. */
  query: Record<string, unknown>;
  /** No filter cut into a chain, so each runs from its first record to its checkpoint. */
  wholeChains: boolean;
  records: number;
  files: FileDigest[];
  /** What the service found wrong between the exported records and their checkpoints. */
  problems: (Omit<Till, 'tenant'> & Fault)[];
  signer: string;
  retiredKeys: string[];
}

export type SignedManifest = Manifest & { signature: string };
