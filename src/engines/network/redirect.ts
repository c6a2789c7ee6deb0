import type { HttpReply, HttpRequest } from '../../rego/runtime/network.js';

const KEEPS_METHOD = new Set([307, 308]);
const BECOMES_GET = new Set([301, 302, 303]);
const CREDENTIAL_HEADERS = ['authorization', 'proxy-authorization', 'www-authenticate', 'cookie', 'cookie2'];
const BODY_HEADERS = ['content-type', 'content-encoding', 'content-language', 'content-location'];

function isWithin(to: URL, from: URL): boolean {
  return to.hostname === from.hostname || to.hostname.endsWith(`.${from.hostname}`);
}

/** The request that a reply redirects to, if it does. */
export function redirected(
  request: HttpRequest,
  { status, headers: replyHeaders }: HttpReply,
): HttpRequest | undefined {
  const location = replyHeaders.get('location')?.[0];
  if (!location || !(KEEPS_METHOD.has(status) || BECOMES_GET.has(status))) return undefined;
  const from = new URL(request.url);
  const to = new URL(location, from);
  const staysOnServer = to.protocol === from.protocol && to.host === from.host;
  if (to.protocol === 'unix:') {
    // A remote server must never steer a request to a local socket.
    if (!staysOnServer) throw new Error('unsupported protocol scheme "unix"');
    to.searchParams.set('socket', from.searchParams.get('socket') ?? '');
  }
  const headers = new Map(request.headers);
  if (!staysOnServer) headers.delete('host');
  const isDowngrade = from.protocol === 'https:' && to.protocol !== 'https:';
  if (isDowngrade) headers.delete('referer');
  else if (!headers.has('referer'))
    headers.set('referer', `${from.protocol}//${from.host}${from.pathname}${from.search}`);
  if (isDowngrade || !isWithin(to, from)) for (const name of CREDENTIAL_HEADERS) headers.delete(name);
  const next = { ...request, url: to.href, headers };
  if (KEEPS_METHOD.has(status)) return next;
  for (const name of BODY_HEADERS) headers.delete(name);
  return { ...next, method: request.method === 'HEAD' ? 'HEAD' : 'GET', body: new Uint8Array() };
}
