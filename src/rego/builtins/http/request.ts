import { stringToBytes } from '../../../value/bytes.js';
import { toInt64 } from '../../../value/integer.js';
import { objectEntries, objectFromEntries, objectGet } from '../../../value/object.js';
import { printJson } from '../../../value/print-json.js';
import { printRego } from '../../../value/print-rego.js';
import { RegoSet } from '../../../value/rego-set.js';
import { fingerprint } from '../../../value/value-table.js';
import { isNumber, isObject, type RegoObject, typeName, type Value } from '../../../value/value.js';
import type { CacheOptions, HttpRequest, PemSource, TlsOptions } from '../../runtime/network.js';
import { BuiltinError } from '../builtin.js';
import { parseUrl } from '../encoding/url.js';
import { explaining } from '../failures.js';
import { objectOperand, operandError } from '../operands.js';
import { parseDuration } from '../time/duration.js';

const PEM_SUFFIXES = [
  ['', 'text'],
  ['_file', 'file'],
  ['_env_variable', 'environment'],
] as const;

const PARAMETERS: ReadonlySet<Value> = new Set([
  'method',
  'url',
  'headers',
  'body',
  'raw_body',
  'timeout',
  'enable_redirect',
  'max_retry_attempts',
  'raise_error',
  'force_json_decode',
  'force_yaml_decode',
  'cache',
  'caching_mode',
  'cache_ignored_headers',
  'force_cache',
  'force_cache_duration_seconds',
  'tls_use_system_certs',
  'tls_insecure_skip_verify',
  'tls_server_name',
  ...['tls_ca_cert', 'tls_client_cert', 'tls_client_key'].flatMap((name) =>
    PEM_SUFFIXES.map(([suffix]) => name + suffix),
  ),
]);

const DEFAULT_TIMEOUT_MS = 5000;
const HTTP_TOKEN = /^[\w!#$%&'*+\-.^`|~]+$/;

/** Fails with `problem` and the names, if there are any. */
export function rejectParameters(position: number, problem: string, names: readonly Value[]): void {
  if (names.length > 0)
    throw operandError(position, `${problem} parameters(s): ${printRego(RegoSet.from(names))}`);
}

/** The first operand of `http.send` and of `providers.aws.sign_req`. */
export function requestOperand(operand: Value): RegoObject {
  const request = objectOperand(operand, 1);
  const names = objectEntries(request).map(([name]) => name);
  rejectParameters(
    1,
    'invalid request',
    names.filter((name) => !PARAMETERS.has(name)),
  );
  rejectParameters(
    1,
    'missing required request',
    ['method', 'url'].filter((name) => !names.includes(name)),
  );
  return request;
}

function textOption(request: RegoObject, name: string): string | undefined {
  const value = objectGet(request, name);
  if (value === undefined || typeof value === 'string') return value;
  throw new BuiltinError(`"${name}" must be a string`);
}

export function switchOption(request: RegoObject, name: string): boolean | undefined {
  const value = objectGet(request, name);
  if (value === undefined) return undefined;
  if (value === true || value === 1) return true;
  if (value === false || value === 0) return false;
  throw new BuiltinError(`strconv.ParseBool: parsing ${printRego(printRego(value))}: invalid syntax`);
}

export function strictSwitchOption(request: RegoObject, name: string): boolean | undefined {
  const value = objectGet(request, name);
  if (value === undefined || typeof value === 'boolean') return value;
  throw new BuiltinError(`invalid value for ${name === 'raise_error' ? name : printRego(name)} field`);
}

function countOption(request: RegoObject, name: string): number | undefined {
  const value = objectGet(request, name);
  if (value === undefined) return undefined;
  const count = isNumber(value) ? toInt64(value) : undefined;
  if (count === undefined || count < 0n)
    throw new BuiltinError(`invalid value ${printRego(value)} for field "${name}"`);
  return Number(count);
}

export function requestBody(request: RegoObject): Buffer {
  const raw = textOption(request, 'raw_body');
  const body = objectGet(request, 'body');
  return stringToBytes(raw ?? (body === undefined ? '' : printJson(body)));
}

function readHeaders(request: RegoObject): Map<string, string> {
  const headers = objectGet(request, 'headers') ?? {};
  if (!isObject(headers)) throw new BuiltinError('invalid type for headers key');
  return new Map(
    objectEntries(headers).map(([name, value]) => {
      if (typeof value !== 'string')
        throw new BuiltinError(`invalid type for headers value "${printRego(value)}"`);
      return [(typeof name === 'string' ? name : printJson(name)).toLowerCase(), value];
    }),
  );
}

/** A number counts nanoseconds, in a string too. */
function readTimeoutMs(value: Value | undefined): number {
  if (value === undefined) return DEFAULT_TIMEOUT_MS;
  if (isNumber(value)) {
    const ns = toInt64(value);
    if (ns === undefined)
      throw new BuiltinError(`invalid timeout number value ${String(value)}, must be int64`);
    return Number(ns) / 1e6;
  }
  if (typeof value !== 'string')
    throw operandError(1, `'timeout' must be one of {string, number} but got ${typeName(value)}`);
  if (/^[-+]?\d+$/.test(value)) return Number(value) / 1e6;
  return Number(explaining(`invalid timeout value ${printRego(value)}`, () => parseDuration(value))) / 1e6;
}

function readTls(request: RegoObject): TlsOptions {
  const sources = (name: string): PemSource[] =>
    PEM_SUFFIXES.flatMap(([suffix, from]) => {
      const value = textOption(request, name + suffix);
      return value ? [{ from, value }] : [];
    });
  const keys = sources('tls_client_key');
  const clients = sources('tls_client_cert').flatMap((certificate) =>
    keys.filter(({ from }) => from === certificate.from).map((key) => ({ certificate, key })),
  );
  return {
    authorities: sources('tls_ca_cert'),
    useSystemAuthorities: switchOption(request, 'tls_use_system_certs'),
    client: clients[0],
    skipVerification: switchOption(request, 'tls_insecure_skip_verify') ?? false,
    serverName: textOption(request, 'tls_server_name') || undefined,
  };
}

/** Equal for requests that differ only in their `cache_ignored_headers`. */
export function requestKey(request: RegoObject): string {
  const listed = objectGet(request, 'cache_ignored_headers');
  const ignored = Array.isArray(listed) ? listed : [];
  const headers = objectGet(request, 'headers');
  const kept = isObject(headers) ? objectEntries(headers).filter(([name]) => !ignored.includes(name)) : [];
  const rest = objectEntries(request).filter(
    ([name]) => name !== 'headers' && name !== 'cache_ignored_headers',
  );
  return fingerprint([objectFromEntries(rest), objectFromEntries(kept)]);
}

function readCache(request: RegoObject, key: string): CacheOptions | undefined {
  const mode = textOption(request, 'caching_mode') ?? 'serialized';
  if (mode !== 'serialized' && mode !== 'deserialized')
    throw new BuiltinError(`invalid value specified for "caching_mode" field: ${mode}`);
  const isCached = strictSwitchOption(request, 'cache');
  if (!strictSwitchOption(request, 'force_cache'))
    return isCached ? { key, forcedSeconds: undefined } : undefined;
  const forcedSeconds = countOption(request, 'force_cache_duration_seconds');
  if (forcedSeconds === undefined)
    throw new BuiltinError("'force_cache' set but 'force_cache_duration_seconds' parameter is missing");
  return { key, forcedSeconds };
}

export function readRequest(request: RegoObject, key: string): HttpRequest {
  const method = textOption(request, 'method')!.toUpperCase() || 'GET';
  if (!HTTP_TOKEN.test(method)) throw new BuiltinError(`net/http: invalid method ${printRego(method)}`);
  const url = textOption(request, 'url')!;
  // This refuses text that parsers disagree on, such as a backslash in the host.
  parseUrl(url);
  return {
    method,
    url,
    headers: readHeaders(request),
    body: requestBody(request),
    tls: readTls(request),
    timeoutMs: Math.max(0, readTimeoutMs(objectGet(request, 'timeout'))),
    followRedirects: switchOption(request, 'enable_redirect') ?? false,
    maxRetries: countOption(request, 'max_retry_attempts') ?? 0,
    cache: readCache(request, key),
  };
}
