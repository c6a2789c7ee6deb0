import type { FastifyRequest } from 'fastify';
import { peerOf } from '../auth/client-certificate.js';
import { ownValue, setOwn } from '../value/object.js';
import type { PlainObject } from '../value/value.js';
import { dataTargetOf } from './data-target.js';
import { parametersOf, splitTarget } from './target.js';

/** These frame the request, as do HTTP/2's that start with a colon, and OPA does not show them. */
const HIDDEN_HEADERS = new Set(['Host', 'Transfer-Encoding']);

/** A request as `system.authz` sees it. */
export function authzInputOf(request: FastifyRequest, identity: string | undefined): PlainObject {
  const input: PlainObject = {
    method: request.method,
    path: pathOf(request),
    params: gather(parametersOf(request.url)),
    headers: gather(headersOf(request.raw.rawHeaders)),
  };
  const certificates = peerOf(request.socket)?.certificates;
  if (identity !== undefined) input.identity = identity;
  if (certificates) input.client_certificates = certificates;
  if (request.judgedBody !== undefined) input.body = request.judgedBody;
  return input;
}

/** The token as OPA finds it, which is only after `Bearer` in just that case. */
export function rawTokenOf({ headers }: FastifyRequest): string | undefined {
  const token = /^Bearer[ \t]+([^ \t]+)$/.exec(headers.authorization ?? '')?.[1];
  return token && asUtf8(token);
}

/** The path as its route will read it, so that no other spelling gets past a rule that forbids one. */
function pathOf({ url, method, routeOptions }: FastifyRequest): string[] {
  const segments = splitTarget(url).path.slice(1).split('/').map(decodeURIComponent);
  const route = routeOptions.url ?? '';
  if (route === '/v1/policies/*') return segments.join('/').split('/');
  if (!route.endsWith('/data/*') || (method !== 'GET' && method !== 'POST')) return segments;
  const { path } = dataTargetOf(url);
  return [...segments.slice(0, segments.length - path.length), ...path];
}

function* headersOf(raw: readonly string[]): Iterable<[string, string]> {
  for (let at = 0; at < raw.length; at += 2) {
    const name = raw[at]!.toLowerCase().replace(/(?:^|-)[a-z]/g, (start) => start.toUpperCase());
    if (!HIDDEN_HEADERS.has(name) && !name.startsWith(':')) yield [name, asUtf8(raw[at + 1]!)];
  }
}

/** Node.js gives one character for each byte of a header. */
function asUtf8(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

function gather(pairs: Iterable<[string, string]>): PlainObject {
  const lists: PlainObject = {};
  for (const [name, value] of pairs) {
    const list = ownValue(lists, name) as string[] | undefined;
    if (list) list.push(value);
    else setOwn(lists, name, [value]);
  }
  return lists;
}
