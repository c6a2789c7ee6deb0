/** What the server said, or why nothing was asked. `status` is 0 if no reply came. */
export class RequestError extends Error {
  readonly status: number;

  constructor(message: string, status: number = 0) {
    super(message);
    this.status = status;
  }
}

/** It lasts as long as the page does. As a cookie, it would go with the requests of other sites too. */
let token: string | undefined;

export function useToken(given: string | undefined): void {
  token = given;
}

/** A name with slashes, for a URL. A browser would take `..` as a step out of the route. */
export function encodePath(name: string): string {
  const segments = name.split('/').filter((segment) => segment !== '');
  if (segments.some((segment) => segment === '.' || segment === '..'))
    throw new RequestError('A path cannot have "." or ".." as a segment.');
  return segments.map(encodeURIComponent).join('/');
}

/** URLs are relative, so that the console works under any prefix of a proxy. A body makes it a POST. */
export async function send(url: string, body?: string): Promise<Response> {
  const headers = { accept: 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  return fetch(url, { method: body === undefined ? 'GET' : 'POST', headers, body }).catch(() => {
    throw new RequestError('The server cannot be reached. Check that it is running, and try again.');
  });
}

export async function call<Reply>(url: string, body?: string): Promise<Reply> {
  const reply = await send(url, body);
  const text = await reply.text();
  if (reply.ok) return JSON.parse(text, keepDigits) as Reply;
  throw new RequestError(describeFailure(reply, text), reply.status);
}

function describeFailure({ status, headers }: Response, text: string): string {
  if (!headers.get('content-type')?.includes('json')) return `The server answered with status ${status}.`;
  type Problem = { message: string; location?: { file: string; row: number } };
  const { message, errors = [] } = JSON.parse(text) as { message: string; errors?: Problem[] };
  const lines = errors.map(({ message: cause, location: at }) =>
    at ? `${at.file}:${at.row}: ${cause}` : cause,
  );
  return [message, ...lines].join('\n');
}

/** Keeps a number that JavaScript would round as it was written, in the browsers that can. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };
  const isRounded =
    typeof value === 'number' && context?.source !== undefined && context.source !== String(value);
  return isRounded && rawJSON ? rawJSON(context.source!) : value;
}
