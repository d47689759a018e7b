import { Catch } from '@nestjs/common';
import type { ArgumentsHost, ExceptionFilter } from '@nestjs/common';
import type { Response } from 'express';
import { Log } from '../log.js';
import { isUnavailable } from '../unavailable.js';
import { PROBLEM_MEDIA_TYPE, toProblem } from './problem.js';
import { addToRequestLog, requestIdOf } from './request-log.js';

/** Answers every error with a problem document. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(err: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const requestId = requestIdOf(response);
    const problem = toProblem(err);
    addToRequestLog(response, { problem: problem.code });
    if (problem.status === 500) this.log.error({ err, requestId }, 'a request failed');
    else if (isUnavailable(err)) this.log.warnSparingly({ err, requestId }, 'a request met an outage');

    // A broken connection is the only way left to say that a download is incomplete.
    if (response.headersSent) return void response.destroy();
    const { headers = {}, retryAfterSeconds } = problem.options;
    for (const name of ['Content-Disposition', 'Content-Length', 'ETag']) response.removeHeader(name);
    if (retryAfterSeconds !== undefined) response.setHeader('Retry-After', retryAfterSeconds);
    response.status(problem.status).set(headers).setHeader('Content-Type', PROBLEM_MEDIA_TYPE);
    response.end(JSON.stringify(problem.toDocument(requestId)));
  }
}
