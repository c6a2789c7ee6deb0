import type { RequestOptions } from 'node:https';
import { isIP } from 'node:net';
import { unescape } from 'node:querystring';
import type { HttpRequest } from '../../rego/runtime/network.js';
import { stringToBytes } from '../../value/bytes.js';
import { VERSION } from '../../value/version.js';
import { checkHost, checkSocket } from './allowed-hosts.js';
import type { Hop } from './round-trip.js';

const SCHEMES = ['http', 'https', 'unix'];
const METHODS_WITH_BODY = new Set(['POST', 'PUT', 'PATCH']);

function parse(text: string): URL {
  const scheme = /^([a-z][a-z\d+.-]*):/i.exec(text)?.[1]?.toLowerCase() ?? '';
  if (!SCHEMES.includes(scheme)) throw new Error(`unsupported protocol scheme "${scheme}"`);
  if (!/^unix:|^\w+:\/\/[^/?#]/i.test(text)) throw new Error('http: no Host in request URL');
  return new URL(text);
}

/** The path and query as the policy wrote them: `URL` would resolve `..`, which breaks signed requests. */
function requestTarget(text: string): string {
  const [, path, query = ''] = /^[^/]*\/\/[^/?#]*([^?#]*)(\?[^#]*)?/.exec(text) ?? [];
  const escape = (character: string): string =>
    stringToBytes(character).toString('hex').toUpperCase().replace(/../g, '%$&');
  return (path || '/').replace(/[^!-~]|["<>\\^`{|}]/gu, escape) + query.replace(/[^!-~]/gu, escape);
}

function headersFor({ method, headers: given, body }: HttpRequest, url: URL): Map<string, string> {
  const headers = new Map([['user-agent', `Postern/${VERSION}`]]);
  if (url.username || url.password) {
    const credentials = Buffer.from(`${unescape(url.username)}:${unescape(url.password)}`);
    headers.set('authorization', `Basic ${credentials.toString('base64')}`);
  }
  for (const [name, value] of given) headers.set(name, stringToBytes(value).toString('latin1'));
  // Only the body itself may say where the request ends.
  headers.delete('transfer-encoding');
  headers.delete('content-length');
  if (body.length > 0 || METHODS_WITH_BODY.has(method)) headers.set('content-length', String(body.length));
  return headers;
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}

function destination(request: HttpRequest, url: URL, allowNet: readonly string[]): RequestOptions {
  const host = withoutBrackets(url.hostname);
  if (url.protocol === 'unix:') {
    const socketPath = checkSocket(allowNet, url.searchParams.get('socket') ?? '');
    url.searchParams.delete('socket');
    url.searchParams.sort();
    return { socketPath, host, path: (url.pathname || '/') + url.search };
  }
  checkHost(allowNet, host);
  const name =
    request.tls.serverName ?? withoutBrackets(request.headers.get('host')?.replace(/:\d+$/, '') ?? host);
  return {
    host,
    port: url.port,
    path: requestTarget(request.url),
    servername: isIP(name) && name === host ? '' : name,
  };
}

/** Says how to send a request, or throws if its destination is not allowed. */
export function planHop(request: HttpRequest, allowNet: readonly string[], common: RequestOptions): Hop {
  const url = parse(request.url);
  const headers = headersFor(request, url);
  const inflates = request.method !== 'HEAD' && !headers.has('accept-encoding') && !headers.has('range');
  if (inflates) headers.set('accept-encoding', 'gzip');
  const options = {
    ...common,
    ...destination(request, url, allowNet),
    method: request.method,
    headers: Object.fromEntries(headers),
  };
  return { isSecure: url.protocol === 'https:', options, body: request.body, inflates };
}
