import { request as httpRequest } from 'node:http';
import type { IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { CommandError } from './errors.js';

/** The service is away, as during a restart: asking again may help. */
export class UnavailableError extends CommandError {}

export interface Upload {
  headers: Record<string, string | number>;
  body: AsyncIterable<Uint8Array>;
}

const TRY_AGAIN_STATUSES = [429, 502, 503, 504];
const ANSWER_TIMEOUT_MS = 30_000;

/** Calls a running service. Not `fetch`, which gives up on an answer after five minutes, however large the upload. */
export class ServiceClient {
  constructor(
    private readonly url: string,
    private readonly key: string,
  ) {}

  async call<Result>(path: string, upload?: Upload): Promise<Result> {
    const { status, body } = await this.exchange(path, upload).catch((error: NodeJS.ErrnoException) => {
      if (error instanceof CommandError) throw error;
      const reason = error.code === 'ECONNREFUSED' ? 'nothing is listening there' : error.message;
      throw new UnavailableError(`Cannot reach the service at ${this.url}: ${reason}. Is it running, and --url right?`);
    });
    const answer = parse(body);
    if (status < 300 && answer) return answer as Result;
    const message = answer?.detail ?? `${this.url} answered with status ${status}, and not as Tillroll does.`;
    throw TRY_AGAIN_STATUSES.includes(status) ? new UnavailableError(message) : new CommandError(message);
  }

  private async exchange(path: string, upload: Upload | undefined): Promise<{ status: number; body: string }> {
    const request = (this.url.startsWith('https:') ? httpsRequest : httpRequest)(this.url + path, {
      method: upload ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${this.key}`, ...upload?.headers },
      agent: false,
    });
    if (!upload) request.setTimeout(ANSWER_TIMEOUT_MS, () => request.destroy(new Error('it does not answer')));
    const source = Readable.from(upload?.body ?? []);
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on('response', resolve).on('error', reject);
        source.on('error', reject).pipe(request);
      });
      // A refusal can come before the upload has ended.
      source.unpipe(request);
      return { status: response.statusCode!, body: await text(response) };
    } finally {
      source.destroy();
      request.destroy();
    }
  }
}

function parse(body: string): { detail?: string } | undefined {
  try {
    return JSON.parse(body) as { detail?: string };
  } catch {
    return undefined;
  }
}
