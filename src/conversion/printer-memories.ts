import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { EMPTY_MEMORY } from '../engine/index.js';
import type { PrinterMemory } from '../engine/index.js';
import { Database } from '../platform/index.js';
import type { Sql } from '../platform/index.js';

/** One state of a printer's memory. It never changes, so a job can pin it by its hash. */
export interface MemorySnapshot {
  /** Null for an empty memory. */
  hash: string | null;
  memory: PrinterMemory;
}

export const NO_MEMORY: MemorySnapshot = { hash: null, memory: EMPTY_MEMORY };

const CACHE_CHARACTERS = 32 * 1024 * 1024;

export function snapshotOf(memory: PrinterMemory): MemorySnapshot {
  const items = Object.entries(memory.items).toSorted(([a], [b]) => (a < b ? -1 : 1));
  if (items.length === 0) return NO_MEMORY;
  const hash = createHash('sha256')
    .update(JSON.stringify([memory.version, items]))
    .digest('hex');
  return { hash, memory };
}

/** Stores each distinct state of printer memory once. */
@Injectable()
export class PrinterMemories {
  private readonly cache = new Map<string, MemorySnapshot>();
  private cachedCharacters = 0;

  constructor(private readonly db: Database) {}

  async load(hash: string | null, sql: Sql = this.db): Promise<MemorySnapshot> {
    if (hash === null) return NO_MEMORY;
    const cached = this.cache.get(hash);
    if (cached) return cached;

    const [row] = await sql.query<{ memory: string }>('SELECT memory FROM printer_memories WHERE hash = $1', [hash]);
    const snapshot = { hash, memory: JSON.parse(row.memory) as PrinterMemory };
    this.cachedCharacters += row.memory.length;
    if (this.cachedCharacters > CACHE_CHARACTERS) {
      this.cache.clear();
      this.cachedCharacters = row.memory.length;
    }
    this.cache.set(hash, snapshot);
    return snapshot;
  }

  async save(tx: Sql, snapshots: MemorySnapshot[]): Promise<void> {
    const byHash = new Map(snapshots.flatMap(({ hash, memory }) => (hash === null ? [] : [[hash, memory] as const])));
    // In one order, so that two transactions that store the same logos cannot deadlock.
    for (const hash of [...byHash.keys()].toSorted()) {
      await tx.query('INSERT INTO printer_memories (hash, memory) VALUES ($1, $2) ON CONFLICT DO NOTHING', [
        hash,
        JSON.stringify(byHash.get(hash)),
      ]);
    }
  }
}
