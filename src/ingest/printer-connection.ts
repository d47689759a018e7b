import type { Socket } from 'node:net';
import type { PrintStream, StreamJob } from '../engine/index.js';

export interface ConnectionRules {
  /** Print that ends in no cut is stored after this much quiet. */
  pauseMs: number;
  idleMs: number;
  /** Commits a job, after those given before it. It never rejects. */
  store(job: StreamJob): Promise<void>;
  /** Counts unfinished print, which grows or shrinks by these bytes. Throws when all connections hold too much. */
  hold(bytes: number): void;
  /** The connection is being cut because it passed a limit. */
  onCut(error: unknown): void;
}

/** Past either, the socket is not read, and TCP makes the till wait as it would for a busy printer. */
const MAX_SPOOLED_JOBS = 64;
const MAX_SPOOLED_BYTES = 1024 * 1024;
/** A till that leaves this much unread is not waiting for answers. */
const MAX_UNREAD_REPLY_BYTES = 64 * 1024;
/** Lets a receipt that is on its way arrive when the service stops. */
const HANG_UP_MS = 1_000;

/** Plays the printer at one end of a till's socket. */
export class PrinterConnection {
  /** Resolves when the socket has closed and all that it printed is stored. */
  readonly done: Promise<void>;
  private pauseTimer?: NodeJS.Timeout;
  private readonly spooled = { jobs: 0, bytes: 0 };
  private lastStored: Promise<void> = Promise.resolve();
  private replies: Uint8Array[] = [];
  private heldBytes = 0;
  private ended = false;

  /** The socket must allow half-open connections. */
  constructor(
    private readonly socket: Socket,
    private readonly stream: PrintStream,
    private readonly rules: ConnectionRules,
  ) {
    socket.setTimeout(rules.idleMs, () => socket.isPaused() || socket.destroy());
    socket.on('data', (chunk: Buffer) => this.withinLimits(() => this.read(chunk)));
    // Our side closes last, so a client that waits for it knows that its receipts are stored.
    socket.on('end', () => void this.finish().then(() => this.closeOurSide()));
    this.done = new Promise((resolve) => socket.on('close', () => resolve(this.finish())));
    socket.resume();
  }

  hangUp(): void {
    setTimeout(() => this.socket.destroy(), HANG_UP_MS).unref();
  }

  private read(chunk: Buffer): void {
    const before = this.stream.pendingBytes;
    const { reply, jobs } = this.stream.push(chunk);
    this.spool(jobs);
    if (reply.length > 0 && this.replies.push(reply) === 1) {
      // Many tills close without reading. Writing to one resets the socket, so read all that has arrived first.
      setImmediate(() => this.sendReplies());
    }
    // Polling starts a pause, so that its bytes do not pile up, but only print puts the end of one off.
    if (!this.pauseTimer || jobs.length > 0 || this.stream.pendingBytes !== before) this.restartPause();
  }

  private restartPause(): void {
    if (!this.ended)
      this.pauseTimer = this.pauseTimer?.refresh() ?? setTimeout(() => this.onPause(), this.rules.pauseMs);
  }

  private onPause(): void {
    this.pauseTimer = undefined;
    // The quiet is our own doing while the socket is not read.
    if (!this.socket.isPaused()) this.withinLimits(() => this.spool(this.stream.flush()));
  }

  private sendReplies(): void {
    const bytes = Buffer.concat(this.replies.splice(0));
    const { socket } = this;
    if (bytes.length > 0 && socket.writable && socket.writableLength < MAX_UNREAD_REPLY_BYTES) socket.write(bytes);
  }

  private closeOurSide(): void {
    this.sendReplies();
    this.socket.end();
  }

  private spool(jobs: StreamJob[]): void {
    for (const job of jobs) {
      this.countSpooled(1, job.bytes.length);
      this.lastStored = this.rules.store(job).then(() => this.countSpooled(-1, -job.bytes.length));
    }
  }

  private countSpooled(jobs: number, bytes: number): void {
    this.spooled.jobs += jobs;
    this.spooled.bytes += bytes;
    if (this.spooled.jobs > MAX_SPOOLED_JOBS || this.spooled.bytes > MAX_SPOOLED_BYTES) this.socket.pause();
    else if (this.socket.isPaused()) {
      this.socket.resume();
      this.restartPause();
    }
  }

  private finish(): Promise<void> {
    if (!this.ended) {
      this.ended = true;
      clearTimeout(this.pauseTimer);
      this.withinLimits(() => this.spool(this.stream.end()));
    }
    return this.lastStored;
  }

  private withinLimits(work: () => void): void {
    try {
      try {
        work();
      } finally {
        const before = this.heldBytes;
        this.heldBytes = this.ended ? 0 : this.stream.pendingBytes;
        this.rules.hold(this.heldBytes - before);
      }
    } catch (error) {
      this.rules.onCut(error);
      this.socket.destroy();
    }
  }
}
