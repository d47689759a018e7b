/** Print jobs for the console's tests. */
import { receipts, run } from '../support/jobs.js';
import type { Client } from '../support/service.js';

export { FOREIGN } from '../support/jobs.js';

export const MARKUP = '<img src=x onerror=alert(1)><b>"\'&amp;';

export const receipt = (...lines: string[]) => receipts(lines.join('\n'));

export function archive(service: Client, bytes: Uint8Array, options = {}, key?: string) {
  return run(service, bytes, `${new URLSearchParams(options)}`, { key });
}
