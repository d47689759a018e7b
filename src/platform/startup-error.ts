/** The service cannot start, for a reason that its operator can fix. The message is shown without a stack. */
export class StartupError extends Error {}

/** Why a connection failed. Node gives no message when every address of a host refuses. */
export function reasonOf(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return (message || code || String(error)).replace(/\.$/, '');
}

/** The part of a URL that may be shown: no user and no password. */
export function hostOf(url: string): string {
  return URL.canParse(url) ? new URL(url).host || 'its socket' : 'its socket';
}
