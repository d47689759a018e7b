import { report, terminalSafe } from './terminal.js';

const BAR_CELLS = 24;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

export interface Progress {
  label: string;
  /** What is counted. `bytes` are shown in megabytes. */
  unit: string;
  done: number;
  /** Undefined while it is not known. */
  total: number | undefined;
  elapsedMs: number;
}

/** A bar with rate and time left on standard error. It draws nothing unless that is a terminal. */
export class ProgressBar {
  private readonly visible = process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  private readonly startedAt = performance.now();
  private drawnAt = -Infinity;
  private done = 0;

  constructor(
    private readonly label: string,
    private readonly unit: string,
    private total?: number,
  ) {}

  update(done: number, total = this.total): void {
    this.done = done;
    this.total = total;
    if (performance.now() - this.drawnAt >= REDRAW_MS) this.draw();
  }

  /** Prints a terminal-safe line above the bar. */
  report(line: string): void {
    this.clear();
    report(line);
    this.draw();
  }

  /** Takes the bar off the screen, ready for a summary. */
  clear(): void {
    if (this.visible) process.stderr.write(ERASE_LINE);
  }

  private draw(): void {
    if (!this.visible) return;
    this.drawnAt = performance.now();
    const { label, unit, done, total } = this;
    const line = progressLine({ label, unit, done, total, elapsedMs: this.drawnAt - this.startedAt });
    // A line that wrapped could not be erased.
    process.stderr.write(ERASE_LINE + terminalSafe(line).slice(0, (process.stderr.columns || 80) - 1));
  }
}

export function progressLine({ label, unit, done, total, elapsedMs }: Progress): string {
  const isBytes = unit === 'bytes';
  const amount = (count: number): string => (isBytes ? (count / 1e6).toFixed(1) : String(Math.round(count)));
  const perSecond = elapsedMs > 0 ? (done * 1000) / elapsedMs : 0;
  const rate = isBytes ? `${amount(perSecond)} MB/s` : `${perSecond.toFixed(perSecond < 10 ? 1 : 0)}/s`;
  const shownUnit = isBytes ? 'MB' : unit;
  if (!total) return `${label} ${amount(done)} ${shownUnit}  ${rate}`;

  const filled = Math.round(BAR_CELLS * Math.min(1, done / total));
  const bar = '#'.repeat(filled).padEnd(BAR_CELLS, '-');
  const left = perSecond > 0 ? `  ${duration((Math.max(0, total - done) * 1000) / perSecond)} left` : '';
  return `${label} [${bar}] ${amount(done)}/${amount(total)} ${shownUnit}  ${rate}${left}`;
}

/** `0.4s`, `42s`, `3m05s` or `2h10m`. */
export function duration(ms: number): string {
  if (ms < 9950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  const twoDigits = (count: number): string => String(count % 60).padStart(2, '0');
  if (seconds < 60) return `${seconds}s`;
  return minutes < 60 ? `${minutes}m${twoDigits(seconds)}s` : `${Math.floor(minutes / 60)}h${twoDigits(minutes)}m`;
}
