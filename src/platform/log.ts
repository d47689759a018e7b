import { pino } from 'pino';
import type { Level, Logger } from 'pino';

type Fields = Record<string, unknown>;

const REPEAT_MS = 10_000;

/** JSON lines on standard output. Fields hold ids and counts, never a receipt's content or a key. */
export class Log {
  private readonly logger: Logger;
  private readonly quietUntil = new Map<string, number>();

  constructor(level: Level | 'silent', role: string) {
    this.logger = pino({
      level,
      base: { role, pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    });
  }

  debug(fields: Fields, message: string): void {
    this.logger.debug(fields, message);
  }

  info(fields: Fields, message: string): void {
    this.logger.info(fields, message);
  }

  warn(fields: Fields, message: string): void {
    this.logger.warn(fields, message);
  }

  error(fields: Fields, message: string): void {
    this.logger.error(fields, message);
  }

  /** For a fault that every retry meets again, such as an outage: one line in ten seconds. */
  warnSparingly(fields: Fields, message: string): void {
    if ((this.quietUntil.get(message) ?? 0) > performance.now()) return;
    this.quietUntil.set(message, performance.now() + REPEAT_MS);
    this.warn(fields, message);
  }
}

/** Drivers hang rows, commands and addresses with passwords on their errors, so only these parts are kept. */
function describeError(error: unknown): Fields {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name, message, code, stack } = error as NodeJS.ErrnoException;
  return { type: name, message, code, stack };
}
