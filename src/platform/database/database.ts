import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { PrismaClient } from '../../generated/prisma/client.js';
import { createPool } from './connection.js';
import { Notices } from './notices.js';

/** A named statement is planned once for each connection. */
export type Statement = string | { name: string; text: string };

/** Somewhere to run SQL: the database, or one transaction. */
export interface Sql {
  query<Row = Record<string, unknown>>(statement: Statement, values?: unknown[]): Promise<Row[]>;
}

export interface TransactionOptions {
  /** The work may pause for long between statements, as when it reads an upload. */
  mayIdle?: boolean;
}

/** Prisma's adapter reads times as UTC. */
const SESSION = "SET TIME ZONE 'UTC'";
const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';
const MAX_LOCKS = 32;

/** Prisma for plain reads and writes, and SQL for the rest, on one pool of connections. */
export class Database extends PrismaClient implements Sql {
  private readonly pool: pg.Pool;
  /** Apart from the pool, so that tasks that hold locks cannot leave their own queries without a connection. */
  private readonly lockPool: pg.Pool;
  private readonly notices: Notices;

  constructor(url: string, poolSize: number) {
    const pool = createPool(url, poolSize, SESSION);
    super({ adapter: new PrismaPg(pool), errorFormat: 'minimal' });
    this.pool = pool;
    this.lockPool = createPool(url, MAX_LOCKS, SESSION);
    this.notices = new Notices(url);
  }

  query<Row = Record<string, unknown>>(statement: Statement, values?: unknown[]): Promise<Row[]> {
    return run(this.pool, statement, values);
  }

  transaction<T>(work: (tx: Sql) => Promise<T>, { mayIdle }: TransactionOptions = {}): Promise<T> {
    return borrow(this.pool, 'ROLLBACK', async (client) => {
      await client.query(mayIdle ? `${BEGIN}; SET LOCAL idle_in_transaction_session_timeout = 0` : BEGIN);
      const result = await work({ query: (statement, values) => run(client, statement, values) });
      // Postgres answers COMMIT with ROLLBACK, and no error, if the work swallowed a failed statement.
      const { command } = await client.query('COMMIT');
      if (command !== 'COMMIT') throw new Error('The transaction was rolled back, because a statement in it failed.');
      return result;
    });
  }

  /** Runs the work unless another holds the lock of this name. The lock ends with its process. */
  withLock<T>(name: string, work: () => Promise<T>): Promise<T | undefined> {
    const unlock = 'SELECT pg_advisory_unlock_all()';
    return borrow(this.lockPool, unlock, async (client) => {
      const lock = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS locked';
      const [{ locked }] = await run<{ locked: boolean }>(client, lock, [name]);
      if (!locked) return undefined;
      const result = await work();
      await client.query(unlock);
      return result;
    });
  }

  /** Notices sent during an outage are lost, so a listener must also look for itself now and then. */
  listen(channel: string, listener: (payload: string) => void): Promise<void> {
    return this.notices.listen(channel, listener);
  }

  async close(): Promise<void> {
    await this.$disconnect();
    await Promise.all([this.notices.close(), this.pool.end(), this.lockPool.end()]);
  }
}

async function run<Row>(on: pg.Pool | pg.PoolClient, statement: Statement, values?: unknown[]): Promise<Row[]> {
  const result = await on.query(typeof statement === 'string' ? { text: statement, values } : { ...statement, values });
  return result.rows as Row[];
}

/** After a failure the connection is reset with `undoSql`, or dropped if that fails too. */
async function borrow<T>(pool: pg.Pool, undoSql: string, work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
  const client = await pool.connect();
  let broken = false;
  try {
    return await work(client);
  } catch (error) {
    await client.query(undoSql).catch(() => (broken = true));
    throw error;
  } finally {
    client.release(broken);
  }
}
