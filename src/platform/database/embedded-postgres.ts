import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { keptSecret } from '../kept-secret.js';
import { reasonOf, StartupError } from '../startup-error.js';
import { isUnavailable } from '../unavailable.js';
import { Cluster, LOOPBACK, OWNER } from './cluster.js';
import { connect } from './connection.js';

const PASSWORD_FILE = 'postgres-password';
/** Each process that uses the server holds this advisory lock, shared. */
const USERS_LOCK = 7_411_001;
const MAX_LAUNCHES = 4;
/** Long enough to replay the log after a crash. */
const START_TIMEOUT_MS = 300_000;
const POLL_MS = 50;
const REJOIN_MS = 1_000;

/**
 * One process's share in the PostgreSQL of a data folder. The first process starts the server, the last
 * one stops it, and any of them starts it again if it dies. One that outlived a killed process is simply joined.
 */
export class EmbeddedPostgres {
  private readonly cluster: Cluster;
  private port?: number;
  private session?: pg.Client;
  private rejoining?: Promise<void>;
  private leaving = false;

  private constructor(
    dataDir: string,
    private readonly password: string,
    private readonly onTrouble: (error: unknown) => void,
  ) {
    this.cluster = new Cluster(dataDir);
  }

  static async join(dataDir: string, onTrouble: (error: unknown) => void = () => {}): Promise<EmbeddedPostgres> {
    const password = await keptSecret(dataDir, PASSWORD_FILE, () => randomBytes(24).toString('hex'));
    const postgres = new EmbeddedPostgres(dataDir, password, onTrouble);
    try {
      await postgres.attach();
      return postgres;
    } catch (error) {
      if (error instanceof StartupError) throw error;
      throw new StartupError(`Cannot start the embedded PostgreSQL in ${dataDir} (DATA_DIR): ${reasonOf(error)}.`);
    }
  }

  get url(): string {
    return urlOf(this.password, this.port ?? 0);
  }

  async leave(): Promise<void> {
    this.leaving = true;
    await this.rejoining;
    if (await this.isLastUser()) await this.cluster.stop();
    await this.session?.end();
  }

  private async attach(): Promise<void> {
    const giveUpAt = performance.now() + START_TIMEOUT_MS;
    for (let launches = 0; !this.leaving; await sleep(POLL_MS)) {
      const server = await this.cluster.server();
      if (!server) {
        if (launches === MAX_LAUNCHES) throw new Error(await this.cluster.lastComplaint());
        await sleep(launches++ * 200);
        // The pools know the port, so a restart keeps it.
        await this.cluster.start(this.password, this.port);
      } else if (server.port && (await this.register(server.port))) {
        return;
      }
      if (performance.now() > giveUpAt) throw new Error(`it does not answer. See ${this.cluster.logFile}`);
    }
  }

  /** False while the server is starting or stopping. */
  private async register(port: number): Promise<boolean> {
    try {
      const session = await connect(urlOf(this.password, port));
      await session.query('SELECT pg_advisory_lock_shared($1)', [USERS_LOCK]);
      session.once('end', () => (this.rejoining = this.rejoin()));
      this.session = session;
      this.port = port;
      return true;
    } catch (error) {
      if (isUnavailable(error)) return false;
      throw error;
    }
  }

  private async rejoin(): Promise<void> {
    this.session = undefined;
    while (!this.leaving && !this.session) {
      await this.attach().catch((error: unknown) => {
        this.onTrouble(error);
        return sleep(REJOIN_MS);
      });
    }
  }

  /** The lock is then held alone, so a newcomer waits, loses its connection, and starts a server of its own. */
  private async isLastUser(): Promise<boolean> {
    if (!this.session) return true;
    try {
      await this.session.query('SELECT pg_advisory_unlock_all()');
      const { rows } = await this.session.query('SELECT pg_try_advisory_lock($1) AS last', [USERS_LOCK]);
      return (rows[0] as { last: boolean }).last;
    } catch {
      return false;
    }
  }
}

/** The address of the server that is running on a data folder. */
export async function embeddedDatabaseUrl(dataDir: string): Promise<string> {
  const server = await new Cluster(dataDir).server();
  if (!server) throw new Error(`No PostgreSQL is running in ${dataDir}.`);
  return urlOf((await readFile(path.join(dataDir, PASSWORD_FILE), 'utf8')).trim(), server.port);
}

function urlOf(password: string, port: number): string {
  return `postgresql://${OWNER}:${encodeURIComponent(password)}@${LOOPBACK}:${port}/${OWNER}?sslmode=disable`;
}
