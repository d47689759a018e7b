import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, open, readFile, readlink, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listenOn } from '../listen.js';
import { handOver, PostgresPrograms } from './postgres-programs.js';

export const LOOPBACK = '127.0.0.1';
/** The name of both the user and the database. */
export const OWNER = 'tillroll';

const POLL_MS = 20;
const LOCALES: Partial<Record<NodeJS.Platform, string>> = { linux: 'C.UTF-8', win32: 'en-US' };

const SERVER_SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  // The details of an error can quote a row.
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
  log_checkpoints: 'off',
};

/** Written once, so that an operator can change them in postgresql.conf. */
const TUNING = { max_connections: '300', shared_buffers: '256MB', max_wal_size: '2GB', random_page_cost: '1.1' };

/** The files of the embedded PostgreSQL, and the server process that has them open. */
export class Cluster {
  readonly folder: string;
  readonly logFile: string;
  private readonly pidFile: string;

  constructor(private readonly dataDir: string) {
    this.folder = path.join(dataDir, 'postgres');
    this.logFile = path.join(dataDir, 'postgres.log');
    this.pidFile = path.join(this.folder, 'postmaster.pid');
  }

  /** The running server, if there is one. Its port is NaN for the first instants. */
  async server(): Promise<{ pid: number; port: number } | undefined> {
    const lines = (await readFile(this.pidFile, 'utf8').catch(() => '')).split('\n');
    const [pid, port] = [lines[0], lines[3]].map((line) => Number.parseInt(line, 10));
    return pid > 0 && (await this.isServer(pid)) ? { pid, port } : undefined;
  }

  /** Resolves once a server runs, which may be that of a process that started at the same time. */
  async start(password: string, port?: number): Promise<void> {
    const programs = await PostgresPrograms.find(this.dataDir);
    if (!existsSync(this.folder)) await this.create(programs, password);
    await handOver(this.folder);
    await this.removeStalePidFile();

    const log = await open(this.logFile, 'a', 0o600);
    const settings = { ...SERVER_SETTINGS, port: String(port ?? (await freePort())) };
    const child = programs.startServer(this.folder, asArguments(settings), log.fd);
    child.unref();
    await once(child, 'spawn').finally(() => log.close());
    while (child.exitCode === null && child.signalCode === null && !(await this.server())) await sleep(POLL_MS);
  }

  /** A fast shutdown: it ends open sessions and writes a checkpoint. */
  async stop(): Promise<void> {
    const server = await this.server();
    if (server) process.kill(server.pid, 'SIGINT');
    while (server && (await this.server())?.pid === server.pid) await sleep(POLL_MS);
    await PostgresPrograms.removeCopies(this.dataDir);
  }

  async lastComplaint(): Promise<string> {
    const log = await readFile(this.logFile, 'utf8').catch(() => '');
    return [...log.matchAll(/(?:FATAL|PANIC|postgres): +(.*)/g)].at(-1)?.[1] ?? 'it gave no reason';
  }

  /** Made aside and moved into place, so that an interrupted first start leaves no half cluster. */
  private async create(programs: PostgresPrograms, password: string): Promise<void> {
    const draft = await mkdtemp(`${this.folder}-new-`);
    try {
      await handOver(draft);
      // Under the plain C locale, search would ignore all but ASCII letters.
      const locale = `--locale=${LOCALES[process.platform] ?? 'en_US.UTF-8'}`;
      const access = [`--username=${OWNER}`, '--auth=reject'];
      programs.run('initdb', draft, [...access, '--encoding=UTF8', locale, '--lc-messages=C', ...asArguments(TUNING)]);
      const setUp = `ALTER ROLE ${OWNER} PASSWORD '${password.replaceAll("'", "''")}'\nCREATE DATABASE ${OWNER}\n`;
      programs.run('postgres', draft, ['--single', '-c', 'exit_on_error=on', 'postgres'], setUp);
      const rules = ['all', 'replication'].map((database) => `host ${database} all ${LOOPBACK}/32 scram-sha-256\n`);
      await writeFile(path.join(draft, 'pg_hba.conf'), rules.join(''));
      await rename(draft, this.folder);
    } catch (error) {
      await rm(draft, { recursive: true, force: true });
      if (!existsSync(this.folder)) throw error;
    }
  }

  /** PostgreSQL clears the file of a dead server itself, but not once another process has that id. */
  private async removeStalePidFile(): Promise<void> {
    const pid = Number.parseInt(await readFile(this.pidFile, 'utf8').catch(() => ''), 10);
    if (pid > 0 && isAlive(pid) && !(await this.isServer(pid))) await rm(this.pidFile, { force: true });
  }

  /** After a reboot the id may be any program's, and in a copied folder it is that of the original's server. */
  private async isServer(pid: number): Promise<boolean> {
    if (!isAlive(pid)) return false;
    if (process.platform !== 'linux') return true;
    const commandLine = await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
    if (path.basename(commandLine.split('\0')[0]) !== 'postgres') return false;
    const workingFolder = await readlink(`/proc/${pid}/cwd`).catch(() => undefined);
    return workingFolder === undefined || workingFolder === (await realpath(this.folder));
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function asArguments(settings: Record<string, string>): string[] {
  return Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
}

async function freePort(): Promise<number> {
  const probe = createServer();
  const port = await listenOn(probe, LOOPBACK, 0, 'DATABASE_URL');
  await once(probe.close(), 'close');
  return port;
}
