import { expect } from 'vitest';
import { receipts } from './jobs.js';
import { eventually } from './service.js';

export function postJob(service, options, { bytes = receipts('Corner Cafe\nTOTAL 3.95'), key = undefined } = {}) {
  return service.json('/v1/jobs', { key, json: { data: bytes.toString('base64'), ...options } });
}

/** Submits a job, and gives it once none of its deliveries is pending. */
export async function deliveredJob(service, options, call = {}) {
  const { status, body } = await postJob(service, options, call);
  expect(status, body.detail).toBe(202);
  return settledJob(service, body.id, call.key);
}

export function settledJob(service, id, key = undefined) {
  return eventually(async () => {
    const { body } = await service.json(`/v1/jobs/${id}`, { key });
    expect(body.deliveries).not.toEqual([]);
    expect(body.deliveries.filter(({ state }) => state === 'pending')).toEqual([]);
    return body;
  });
}
