/** The three ways to send a job over HTTP: as the body, as a form's file, or as base64 in JSON. */
import type { Request } from 'express';
import { z } from 'zod';
import { FIELDS_BYTES, readUpload } from '../conversion/index.js';
import type { Upload } from '../conversion/index.js';
import { BINARY, parseJson, Problem, readBody } from '../platform/index.js';
import { isPlainObject } from './job-fields.js';

const LIMIT_SETTING = 'MAX_JOB_BYTES';
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const STARTS_AS_OBJECT = /^\uFEFF?\s*\{/;
const EXAMPLE_DATA = Buffer.from('\x1b@Corner Cafe\nEspresso   2.50\n\x1dVB\x00').toString('base64');

/** The job, with the options of the query and of the body together. They are not yet validated. */
export async function readJob(request: Request, maxBytes: number): Promise<Upload> {
  const query: Record<string, unknown> = request.query;
  const mayBeEnvelope = JSON_TYPE.test(request.headers['content-type'] ?? '');
  const { bytes, fields } = mayBeEnvelope
    ? await readJson(request, maxBytes)
    : await readUpload(request, maxBytes, LIMIT_SETTING);
  for (const [name, value] of Object.entries(fields)) {
    if (Object.hasOwn(query, name) && String(query[name]) !== String(value)) {
      const message = `The option ${JSON.stringify(name.slice(0, 40))} has one value in the query and another in the body.`;
      throw new Problem(400, 'invalid-option', message);
    }
  }
  return { bytes, fields: { ...query, ...fields } };
}

export function checkSize(bytes: Uint8Array, maxBytes = Infinity): void {
  if (bytes.length === 0) {
    throw new Problem(400, 'empty-job', 'The job is empty. Send its bytes, as with curl --data-binary @FILE.');
  }
  if (bytes.length > maxBytes) {
    const message = `The job exceeds the limit of ${maxBytes.toLocaleString('en-US')} bytes (${LIMIT_SETTING}).`;
    throw new Problem(413, 'limit-exceeded', message);
  }
}

/** Node skips what is not base64, which would archive a damaged job without a word. */
export function decodeData(data: unknown): Buffer {
  if (typeof data !== 'string') {
    throw new Problem(400, 'invalid-data', 'The field "data" must hold the bytes of the job as a base64 string.');
  }
  const text = data.replace(/\s+/g, '');
  const digits = text.slice(0, text.endsWith('==') ? -2 : text.endsWith('=') ? -1 : undefined);
  const stray = /[^\w+/-]/.exec(digits);
  if (stray || digits.length % 4 === 1) {
    const cause = stray ? `it holds ${JSON.stringify(stray[0])}` : 'it is cut short';
    throw new Problem(400, 'invalid-data', `The field "data" is not base64: ${cause}.`);
  }
  return Buffer.from(digits, 'base64');
}

/** The request body of a route that calls `readJob`, for the API document. */
export function jobBody(fields: z.ZodObject): {
  description: string;
  required: true;
  content: Record<string, z.ZodType | typeof BINARY>;
} {
  const data = z.string().describe('The bytes of the job, in base64.');
  const file = z.string().describe('The job. The part may have any name.').meta({ format: 'binary' });
  return {
    description:
      'The bytes sent to the printer: as the body, under any other content type than the two below; as the one file of a form; or as base64 in JSON. Options may stand in the query, the form or the JSON.',
    required: true,
    content: {
      'application/octet-stream': BINARY,
      'application/json': z.object({ data, ...fields.shape }).meta({ examples: [{ data: EXAMPLE_DATA }] }),
      'multipart/form-data': z.object({ file, ...fields.shape }),
    },
  };
}

async function readJson(request: Request, maxBytes: number): Promise<Upload> {
  // Base64 takes four bytes for three, and some encoders add line breaks or escape its slashes.
  const body = await readBody(request, Math.ceil(maxBytes * 1.5) + FIELDS_BYTES, LIMIT_SETTING);
  // A job saved as a JSON string or array is one of the wrappings that the engine undoes.
  if (request.query.encoding === 'json' || !STARTS_AS_OBJECT.test(body.toString('utf8', 0, 1024))) {
    return { bytes: body, fields: {} };
  }
  const envelope = parseJson(body);
  const { data, ...fields } = isPlainObject(envelope) ? envelope : {};
  return { bytes: decodeData(data), fields };
}
