/** The database or the queue did not answer. The same work may succeed later. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}

const DEADLINE_MS = 2_000;

/** Socket errors; Postgres's classes for connections, resources and shutdown, a standby and an idle transaction; Prisma's for the same. */
const OUTAGE_CODE =
  /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN|08\w{3}|53\w{3}|57P0\d|25006|25P03|P100[128]|P1017|P2024|P2037)$/;
/** pg and ioredis give these no code, and Prisma drops some. */
const OUTAGE_MESSAGE =
  /Connection terminated|terminating connection|timeout exceeded when trying to connect|Query read timeout|not queryable|the database system is|not currently accepting connections|Connection is closed/;

export function isUnavailable(error: unknown): boolean {
  if (error instanceof UnavailableError) return true;
  if (!(error instanceof Error)) return false;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return OUTAGE_CODE.test(code) || OUTAGE_MESSAGE.test(message);
}

/** Stops waiting for a server that has gone silent. The work itself may still finish. */
export function withDeadline<T>(work: Promise<T>, what: string, ms = DEADLINE_MS): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new UnavailableError(`${what} did not answer within ${ms} ms.`)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
