/** Small print jobs, and the calls that tests of jobs and terminals repeat. */
import { expect } from 'vitest';
import type { Call, Client } from './service.js';

const CUT = '\x1dVB\x00';

export const bytes = (text: string) => Buffer.from(text, 'latin1');

/** One ESC/POS receipt for each text. */
export const receipts = (...texts: string[]) => bytes(texts.map((text) => `\x1b@${text}\n${CUT}`).join(''));

/** FS q: stores a black block, 8 dots high, as the printer's first logo. */
export const storeLogo = (widthDots: number) =>
  Buffer.concat([Buffer.of(0x1b, 0x40, 0x1c, 0x71, 1, widthDots / 8, 0, 1, 0), Buffer.alloc(widthDots, 0xff)]);

/** FS p: prints the first logo, and nothing else. */
export const PRINT_LOGO = bytes(`\x1b@\x1cp\x01\x00${CUT}`);

/** A format that the engine refuses. */
export const FOREIGN = bytes('%PDF-1.7\n1 0 obj\n<< /Type /Catalog >>\nendobj\n%%EOF\n');

export async function submit(service: Client, body: Uint8Array, query = '', call: Call = {}) {
  const answer = await service.json(`/v1/jobs?${query}`, { body: body as BodyInit, ...call });
  expect(answer.status, answer.body.detail).toBe(202);
  return answer.body;
}

export async function ended(service: Client, { id }: { id: string }, call?: Call) {
  const { body } = await service.json(`/v1/jobs/${id}?wait=60`, call);
  expect(['completed', 'failed']).toContain(body.status);
  return body;
}

export async function run(service: Client, body: Uint8Array, query = '', call: Call = {}) {
  return ended(service, await submit(service, body, query, call), { key: call.key });
}

export async function download(service: Client, route: string, call?: Call) {
  const response = await service.fetch(route, call);
  const body = Buffer.from(await response.arrayBuffer());
  expect(response.status, body.toString('utf8', 0, 300)).toBe(200);
  return body;
}

export async function textOf(service: Client, route: string, call?: Call) {
  return (await download(service, route, call)).toString().trim();
}

/** The journal's records for a filter, in the order of their chain. */
export async function recordsOf(service: Client, filter: string) {
  const { body } = await service.json(`/v1/journal?limit=1000&${filter}`);
  return (body.items as { sequence: number; text: string; jobId: string }[]).toSorted(
    (a, b) => a.sequence - b.sequence,
  );
}
