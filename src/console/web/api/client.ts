/** The console's only way to the service: the public API, with the key of whoever signed in. */
export type Query = Record<string, string | number | boolean | null | undefined>;

export interface Call {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  query?: Query;
  /** A `Blob` is sent as it is, and anything else as JSON. */
  body?: Blob | object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

export class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export class Api {
  constructor(
    private readonly key: string,
    private readonly onKeyRefused: (error: ApiError) => void = () => {},
  ) {}

  async json<Body>(path: string, call?: Call): Promise<Body> {
    return (await (await this.send(path, call)).json()) as Body;
  }

  async blob(path: string, call?: Call): Promise<Blob> {
    return (await this.send(path, call)).blob();
  }

  async send(path: string, { method, query = {}, body, headers, signal }: Call = {}): Promise<Response> {
    const isBytes = body instanceof Blob;
    const response = await fetch(`v1/${path}${queryString(query)}`, {
      method: method ?? (body ? 'POST' : 'GET'),
      headers: {
        authorization: `Bearer ${this.key}`,
        ...(body && { 'content-type': isBytes ? 'application/octet-stream' : 'application/json' }),
        ...headers,
      },
      body: isBytes ? body : JSON.stringify(body),
      cache: 'no-store',
      signal,
    }).catch(() => Promise.reject(unreachable()));
    if (!response.ok) throw this.refusal(response.status, await response.text());
    return response;
  }

  /** Posts a large file. Unlike `fetch`, `XMLHttpRequest` tells how much of it has gone. */
  upload<Body>(path: string, file: Blob, { query = {}, signal }: Call, onSent: (bytes: number) => void): Promise<Body> {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', `v1/${path}${queryString(query)}`);
      request.setRequestHeader('authorization', `Bearer ${this.key}`);
      request.setRequestHeader('content-type', 'application/octet-stream');
      request.upload.onprogress = (event) => onSent(event.loaded);
      request.onerror = () => reject(unreachable());
      request.onabort = () => reject(new ApiError(0, 'The upload was stopped.'));
      request.onload = () => {
        if (request.status < 300) resolve(JSON.parse(request.responseText) as Body);
        else reject(this.refusal(request.status, request.responseText));
      };
      signal?.addEventListener('abort', () => request.abort());
      request.send(file);
    });
  }

  private refusal(status: number, body: string): ApiError {
    const error = new ApiError(status, problemDetail(body) ?? `The service answered with status ${status}.`);
    if (status === 401) this.onKeyRefused(error);
    return error;
  }
}

/** Leaves out what is unset or blank, so an empty field means the default. */
export function queryString(query: Query): string {
  const text = new URLSearchParams(Object.entries(withoutBlanks(query)).map(([name, value]) => [name, `${value}`]));
  return text.size > 0 ? `?${text}` : '';
}

export function withoutBlanks<Fields extends Query>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => (value ?? '') !== '')) as Partial<Fields>;
}

function unreachable(): ApiError {
  return new ApiError(0, 'The service cannot be reached. Check that it is running and that you are online.');
}

/** A proxy in front of the service may answer with something other than a problem document. */
function problemDetail(body: string): string | undefined {
  try {
    const { detail } = JSON.parse(body) as { detail?: unknown };
    return typeof detail === 'string' ? detail : undefined;
  } catch {
    return undefined;
  }
}
