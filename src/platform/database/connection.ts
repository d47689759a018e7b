import pg from 'pg';

const CONNECT_TIMEOUT_MS = 5_000;
const KEEP_ALIVE_MS = 10_000;

/**
 * By default the server would wait hours for a process that froze or lost its machine, and keep its locks meanwhile.
 * JIT compilation takes longer than any of our queries.
 */
const EVERY_SESSION = `SET idle_in_transaction_session_timeout = '30s';
  SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3; SET jit = off`;

function configOf(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    fallback_application_name: 'tillroll',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
  };
}

/** A lost connection fails its query and is also emitted as an event, which would end the process if unheard. */
function ignoreErrorEvents(emitter: NodeJS.EventEmitter): void {
  emitter.on('error', () => {});
}

export async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client(configOf(url));
  ignoreErrorEvents(client);
  await client.connect();
  return client;
}

/** `sessionSql` runs on each new connection. */
export function createPool(url: string, max: number, sessionSql: string): pg.Pool {
  const pool = new pg.Pool({
    ...configOf(url),
    max,
    idleTimeoutMillis: 30_000,
    onConnect: async (client) => {
      ignoreErrorEvents(client);
      await client.query(`${EVERY_SESSION}; ${sessionSql}`);
    },
  });
  ignoreErrorEvents(pool);
  return pool;
}
