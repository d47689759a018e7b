/** Print jobs for the console's tests. */
import type { Client } from '../support/service.js';

export const FOREIGN = Buffer.from('%PDF-1.7\n1 0 obj\n');
export const MARKUP = '<img src=x onerror=alert(1)><b>"\'&amp;';

/** An ESC/POS receipt whose characters are its bytes. */
export function receipt(...lines: string[]) {
  return Buffer.from(`\x1b@${lines.join('\n')}\n\x1dVB\x00`, 'latin1');
}

export async function archive(service: Client, bytes: Uint8Array, options = {}, key?: string) {
  const { body } = await service.json(`/v1/jobs?${new URLSearchParams(options)}`, { body: bytes, key });
  return (await service.json(`/v1/jobs/${body.id}?wait=60`, { key })).body;
}
