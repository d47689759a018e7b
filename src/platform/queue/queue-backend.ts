import { createPostgresBackend, setDefaultBackendFactory } from 'bullmq';
import type { QueueOptions } from 'bullmq';
import { Redis } from 'ioredis';
import { createPool } from '../database/connection.js';
import type { Log } from '../log.js';
import type { Settings } from '../settings.js';
import { UnavailableError, withDeadline } from '../unavailable.js';
import { waitForServer } from '../wait-for-server.js';

const QUEUE_POOL_SIZE = 4;
/** The sweepers restore whatever a crash takes from the queue, so its writes need not wait for the disk. */
const QUEUE_SESSION = 'SET search_path = bullmq; SET synchronous_commit = off';
const CONNECT_TIMEOUT_MS = 5_000;

/** Where BullMQ keeps its queues. Nothing else in the service differs between Redis and PostgreSQL. */
export abstract class QueueBackend {
  abstract readonly name: 'redis' | 'postgres';
  abstract readonly options: QueueOptions;
  abstract ping(): Promise<unknown>;
  abstract close(): Promise<void>;

  /** False if a command would only wait for the connection to come back. */
  isConnected(): boolean {
    return true;
  }

  /** Called for each worker, which holds a connection while it waits. */
  reserveConnection(): void {}

  /** Gives up quickly during an outage, so that no request hangs on the queue. */
  async call<T>(command: () => Promise<T>, deadlineMs?: number): Promise<T> {
    if (!this.isConnected()) throw new UnavailableError('The queue is not connected.');
    return withDeadline(command(), 'The queue', deadlineMs);
  }
}

export async function connectQueueBackend(settings: Settings, databaseUrl: string, log: Log): Promise<QueueBackend> {
  const url = settings.REDIS_URL;
  if (url === undefined) return new PostgresBackend(databaseUrl);
  const target = { product: 'Redis', setting: 'REDIS_URL', url, waitSeconds: settings.STARTUP_WAIT_SECONDS };
  const redis = await waitForServer(target, () => connectRedis(url));
  redis.on('error', (err) => log.warnSparingly({ err }, 'Redis is unavailable'));
  return new RedisBackend(redis, settings.QUEUE_PREFIX);
}

class PostgresBackend extends QueueBackend {
  readonly name = 'postgres';
  readonly options: QueueOptions;
  private readonly pool;

  constructor(url: string) {
    super();
    setDefaultBackendFactory(createPostgresBackend);
    this.pool = createPool(url, QUEUE_POOL_SIZE, QUEUE_SESSION);
    // Each queue and each worker listens for the pool's errors.
    this.pool.setMaxListeners(0);
    // BullMQ's option types describe Redis, whatever the default backend is.
    this.options = { connection: this.pool } as unknown as QueueOptions;
  }

  override reserveConnection(): void {
    this.pool.options.max++;
  }

  ping(): Promise<unknown> {
    return this.pool.query('SELECT 1');
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}

class RedisBackend extends QueueBackend {
  readonly name = 'redis';
  readonly options: QueueOptions;

  constructor(
    private readonly redis: Redis,
    prefix: string,
  ) {
    super();
    this.options = { connection: redis, prefix };
  }

  override isConnected(): boolean {
    return this.redis.status === 'ready';
  }

  ping(): Promise<unknown> {
    return this.redis.ping();
  }

  async close(): Promise<void> {
    this.redis.disconnect();
  }
}

async function connectRedis(url: string): Promise<Redis> {
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    keepAlive: 10_000,
    retryStrategy: (attempt) => Math.min(attempt * 100, 1_000),
    // After a failover, the old primary refuses writes until we connect again.
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
  });
  // `connect` only says that the connection closed; the event says why.
  const failure = new Promise<never>((_, reject) => redis.on('error', reject));
  try {
    await withDeadline(Promise.race([failure, redis.connect()]), 'It', CONNECT_TIMEOUT_MS);
    return redis;
  } catch (error) {
    redis.disconnect();
    throw error;
  }
}
