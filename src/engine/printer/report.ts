import { diagnostic, type Diagnostic, type DiagnosticCode } from '../diagnostics.js';
import type { PrinterEvent } from '../document.js';

/** Collects diagnostics and events, each at the offset of the token being run. */
export class Report {
  offset = 0;
  end = 0;
  events: PrinterEvent[] = [];
  private kept: Diagnostic[] = [];
  private dropped = 0;
  private told: Set<string> | undefined;

  constructor(private readonly maxDiagnostics: number) {}

  /** When false, one diagnostic was counted as dropped and the caller need not word it. Floods are cheap that way. */
  hasRoom(): boolean {
    if (this.kept.length < this.maxDiagnostics) return true;
    this.dropped += 1;
    return false;
  }

  add(code: DiagnosticCode, message: string, offset = this.offset): void {
    if (this.hasRoom()) this.kept.push(diagnostic(code, offset, message));
  }

  /** For what needs saying only the first time. */
  once(code: DiagnosticCode, message: string): void {
    if ((this.told ??= new Set()).has(message) || !this.hasRoom()) return;
    this.told.add(message);
    this.add(code, message);
  }

  clear(): void {
    this.events = [];
    this.kept = [];
    this.dropped = 0;
    this.told = undefined;
  }

  /** At most the limit. If there were more, the last one says so. */
  get diagnostics(): Diagnostic[] {
    const last = this.kept.at(-1);
    if (this.dropped === 0 || !last) return this.kept;
    const message = `${(this.dropped + 1).toLocaleString('en-US')} more diagnostics were not kept. The job is probably damaged or in another language.`;
    return [...this.kept.slice(0, -1), diagnostic('too-many-diagnostics', last.offset, message)];
  }
}
