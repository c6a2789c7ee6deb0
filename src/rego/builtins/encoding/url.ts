import { isIPv4, isIPv6 } from 'node:net';
import { quoteRego } from '../../../value/print-rego.js';
import { BuiltinError } from '../builtin.js';
import { explaining } from '../failures.js';
import { toByteString } from '../strings/raw-bytes.js';
import { cut, escapeError, percentDecode } from './percent.js';

/** A URL as Go reads it. Unlike `URL`, this takes relative references and normalises only the scheme. */
export interface ParsedUrl {
  readonly scheme: string;
  /** Still escaped. */
  readonly userinfo?: string | undefined;
  /** With its port and any brackets. */
  readonly host: string;
  readonly hostname: string;
  readonly port: string;
  readonly path: string;
  /** The path as it was written. */
  readonly rawPath: string;
  readonly rawQuery: string;
  readonly fragment: string;
}

const SCHEME = /^[a-z][a-z\d+.-]*(?=:)/i;
const USERINFO = /^[\w\-.:~!$&'()*+,;=%@]*$/;
const HOST_CHARACTER = /[\w\-.~!$&'()*+,;=:[\]<>"]/;
const NO_AUTHORITY = { host: '', hostname: '', port: '' };

export function parseUrl(text: string): ParsedUrl {
  const [reference, fragment = ''] = cut(text, '#');
  const url = naming(reference, () => parseReference(reference));
  return { ...url, fragment: naming(text, () => percentDecode(fragment)) };
}

function naming<Result>(text: string, parse: () => Result): Result {
  return explaining(`parse ${quoteRego(text)}`, parse);
}

function parseReference(text: string): Omit<ParsedUrl, 'fragment'> {
  if (/[\0-\x1f\x7f]/.test(text)) throw new BuiltinError('net/url: invalid control character in URL');
  if (text.startsWith(':')) throw new BuiltinError('missing protocol scheme');
  const scheme = SCHEME.exec(text)?.[0].toLowerCase() ?? '';
  const [rest, rawQuery = ''] = cut(scheme === '' ? text : text.slice(scheme.length + 1), '?');
  if (!rest.startsWith('/')) {
    if (scheme !== '') return { scheme, ...NO_AUTHORITY, path: '', rawPath: '', rawQuery };
    if (cut(rest, '/')[0].includes(':'))
      throw new BuiltinError('first path segment in URL cannot contain colon');
  }
  const hasAuthority = rest.startsWith('//') && (scheme !== '' || !rest.startsWith('///'));
  const [authority] = cut(rest.slice(2), '/');
  const rawPath = hasAuthority ? rest.slice(2 + authority.length) : rest;
  const place = hasAuthority ? parseAuthority(authority, scheme) : NO_AUTHORITY;
  return { scheme, ...place, path: percentDecode(rawPath), rawPath, rawQuery };
}

function parseAuthority(
  authority: string,
  scheme: string,
): Pick<ParsedUrl, 'userinfo' | 'host' | 'hostname' | 'port'> {
  const at = authority.lastIndexOf('@');
  const written = authority.slice(at + 1);
  const host = written.includes('[') ? parseIpLiteral(written) : parseHostName(written, scheme);
  const userinfo = at < 0 ? undefined : authority.slice(0, at);
  if (userinfo !== undefined) {
    if (!USERINFO.test(userinfo)) throw new BuiltinError('net/url: invalid userinfo');
    cut(userinfo, ':').forEach(percentDecode);
  }
  const portSuffix = /:\d*$/.exec(host)?.[0] ?? '';
  const hostname = host.slice(0, host.length - portSuffix.length).replace(/^\[(.*)\]$/s, '$1');
  return { userinfo, host, hostname, port: portSuffix.slice(1) };
}

function checkPort(suffix: string): void {
  if (!/^(?::\d*)?$/.test(suffix)) throw new BuiltinError(`invalid port ${quoteRego(suffix)} after host`);
}

function parseHostName(text: string, scheme: string): string {
  const colon = scheme === 'http' || scheme === 'https' ? text.indexOf(':') : text.lastIndexOf(':');
  if (colon >= 0) checkPort(text.slice(colon));
  return decodeHost(text, false);
}

function parseIpLiteral(text: string): string {
  if (text.lastIndexOf('[') > 0) throw new BuiltinError('invalid IP-literal');
  const close = text.lastIndexOf(']');
  if (close < 0) throw new BuiltinError("missing ']' in host");
  checkPort(text.slice(close + 1));
  const [address, zone] = cut(text.slice(1, close), '%25');
  const decoded = decodeHost(address, false) + (zone === undefined ? '' : `%${decodeHost(zone, true)}`);
  if (isIPv4(decoded)) throw new BuiltinError('invalid IP-literal');
  if (!isIPv6(address) || zone === '') {
    throw new BuiltinError(`invalid host: ParseAddr(${quoteRego(decoded)}): unable to parse IP`);
  }
  return `[${decoded}${text.slice(close)}`;
}

/** A name may escape only bytes beyond ASCII, and an IPv6 zone only what it could have written plainly. */
function decodeHost(text: string, isZone: boolean): string {
  for (const [piece] of toByteString(text).matchAll(/%.{0,2}|[\0-\x7f]/gs)) {
    if (!piece.startsWith('%')) {
      if (!HOST_CHARACTER.test(piece))
        throw new BuiltinError(`invalid character ${quoteRego(piece)} in host name`);
    } else if (piece !== '%25') {
      const byte = /^%[\da-f]{2}$/i.test(piece) ? String.fromCharCode(parseInt(piece.slice(1), 16)) : '';
      if (!(isZone ? byte === ' ' || HOST_CHARACTER.test(byte) : byte > '\x7f')) throw escapeError(piece);
    }
  }
  return percentDecode(text);
}
