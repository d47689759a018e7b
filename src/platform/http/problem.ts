import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import { z } from 'zod';
import { OptionError, RefusedError } from '../../engine/index.js';
import { isUnavailable } from '../unavailable.js';

export const PROBLEM_MEDIA_TYPE = 'application/problem+json';

export const problemSchema = z
  .looseObject({
    type: z.string().meta({ examples: ['urn:tillroll:problem:invalid-option'] }),
    title: z.string().describe('The name of the HTTP status.'),
    status: z.int(),
    detail: z.string().describe('The cause, for people.'),
    code: z.string().describe('The cause, for programs. It is the last part of `type`.'),
    requestId: z.string().describe("Finds the request in the service's log."),
  })
  .meta({ id: 'Problem', description: 'An RFC 9457 problem document.' });

export interface ProblemOptions {
  headers?: Record<string, string>;
  retryAfterSeconds?: number;
  /** Further members of the document. */
  extra?: Record<string, unknown>;
}

/** A failure that the caller is told about. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly options: ProblemOptions = {},
  ) {
    super(detail);
  }

  toDocument(requestId: string): z.output<typeof problemSchema> {
    const { status, code, message: detail } = this;
    const title = STATUS_CODES[status] ?? 'Error';
    return { type: `urn:tillroll:problem:${code}`, title, status, detail, code, requestId, ...this.options.extra };
  }
}

const REFUSAL_STATUS: Partial<Record<RefusedError['code'], number>> = { 'empty-job': 400, 'limit-exceeded': 413 };
/** Postgres's codes for a NUL in text and in JSON. */
const UNSTORABLE_TEXT = /\b(22021|22P05)\b/;

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof RefusedError) return new Problem(REFUSAL_STATUS[error.code] ?? 422, error.code, error.message);
  if (error instanceof OptionError) {
    return new Problem(400, 'invalid-option', error.message, { extra: { option: error.option } });
  }
  if (isUnavailable(error)) {
    const message = 'The database or the queue is unavailable. Try again shortly.';
    return new Problem(503, 'unavailable', message, { retryAfterSeconds: 2 });
  }
  const { status, code = '', message } = Object(error) as { status?: number; code?: string; message: string };
  if (UNSTORABLE_TEXT.test(code)) return new Problem(400, 'invalid-request', 'Text may not contain a NUL character.');
  // Nest and Express raise these for an unknown route or a malformed path.
  if (status !== undefined && status < 500 && (error instanceof HttpException || error instanceof URIError)) {
    return new Problem(status, status === 404 ? 'route-not-found' : 'invalid-request', message);
  }
  return new Problem(500, 'internal-error', 'The service met an unexpected error. Its log has the details.');
}
