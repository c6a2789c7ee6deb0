import { createHash, createHmac } from 'node:crypto';
import { stringToBytes } from '../../../value/bytes.js';
import { toInt64 } from '../../../value/integer.js';
import { objectEntries, objectFromEntries, objectGet } from '../../../value/object.js';
import { isObject, type RegoObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinFamily } from '../builtin.js';
import { pathEscape } from '../encoding/percent.js';
import { type ParsedUrl, parseUrl } from '../encoding/url.js';
import { numberOperand, objectOperand, operandError } from '../operands.js';
import { rejectParameters, requestBody, requestOperand } from './request.js';

const REQUIRED_CONFIG = ['aws_access_key', 'aws_secret_access_key', 'aws_region', 'aws_service'];
const UNSIGNED_HEADERS = new Set(['authorization', 'user-agent', 'x-amzn-trace-id']);
const SERVICES_WITH_CONTENT_HASH = new Set(['s3', 'glacier']);
const ALGORITHM = 'AWS4-HMAC-SHA256';

function sha256(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}

function textOf(object: RegoObject, name: string): string {
  const value = objectGet(object, name);
  return typeof value === 'string' ? value : '';
}

function checkTexts(object: RegoObject, position: number, what: string, names: readonly string[]): void {
  rejectParameters(
    position,
    `missing required ${what}`,
    names.filter((name) => objectGet(object, name) === undefined),
  );
  rejectParameters(
    position,
    `invalid values for required ${what}`,
    names.filter((name) => typeof objectGet(object, name) !== 'string'),
  );
}

/** As in `20151228T140825Z`. */
function timestampOperand(time: Value): string {
  const ns = toInt64(numberOperand(time, 1));
  if (ns === undefined) throw operandError(3, 'could not convert time_ns value into a unix timestamp');
  return new Date(Number((ns < 0n ? ns - 999_999n : ns) / 1_000_000n))
    .toISOString()
    .replace(/[-:]|\.\d+/g, '');
}

function payloadHash(request: RegoObject, config: RegoObject): string {
  const isUnsigned = objectGet(config, 'disable_payload_signing') ?? false;
  if (typeof isUnsigned !== 'boolean')
    throw operandError(2, "invalid value for 'disable_payload_signing' in AWS config");
  return isUnsigned ? 'UNSIGNED-PAYLOAD' : sha256(requestBody(request));
}

function givenHeaders(request: RegoObject): Array<[string, string]> {
  const headers = objectGet(request, 'headers');
  const textOrEmpty = (value: Value): string => (typeof value === 'string' ? value : '');
  return (isObject(headers) ? objectEntries(headers) : []).map(([name, value]) => [
    textOrEmpty(name),
    textOrEmpty(value),
  ]);
}

/** The path as it was written, unless that leaves something unescaped. */
function escapedPath({ path, rawPath }: ParsedUrl): string {
  return /^[\w\-.~!$&'()*+,;=:@[\]%/]*$/.test(rawPath) ? rawPath : pathEscape(path);
}

/** The `Authorization` header of AWS Signature Version 4. */
function authorization(
  config: RegoObject,
  timestamp: string,
  signedNames: string,
  canonicalRequest: string,
): string {
  const scope = [
    timestamp.slice(0, 8),
    textOf(config, 'aws_region'),
    textOf(config, 'aws_service'),
    'aws4_request',
  ];
  const toSign = [ALGORITHM, timestamp, scope.join('/'), sha256(stringToBytes(canonicalRequest))].join('\n');
  const signature = [...scope, toSign].reduce(
    (key, text) => createHmac('sha256', key).update(stringToBytes(text)).digest(),
    stringToBytes(`AWS4${textOf(config, 'aws_secret_access_key')}`),
  );
  const credential = [textOf(config, 'aws_access_key'), ...scope].join('/');
  return `${ALGORITHM} Credential=${credential},SignedHeaders=${signedNames},Signature=${signature.toString('hex')}`;
}

function signRequest(context: BuiltinContext, requestValue: Value, configValue: Value, time: Value): Value {
  const config = objectOperand(configValue, 2);
  checkTexts(config, 2, 'AWS config', REQUIRED_CONFIG);
  const timestamp = timestampOperand(time);
  const request = requestOperand(requestValue);
  checkTexts(request, 1, 'request', ['method', 'url']);
  context.spend(500);
  const url = parseUrl(textOf(request, 'url'));
  const hash = payloadHash(request, config);

  const added = new Map([
    ['host', url.host],
    ['x-amz-date', timestamp],
  ]);
  if (SERVICES_WITH_CONTENT_HASH.has(textOf(config, 'aws_service'))) added.set('x-amz-content-sha256', hash);
  const sessionToken = textOf(config, 'aws_session_token');
  if (sessionToken) added.set('x-amz-security-token', sessionToken);
  const given = givenHeaders(request);
  const signed = new Map([...added, ...given.map(([name, value]) => [name.toLowerCase(), value] as const)]);
  const names = [...signed.keys()].filter((name) => !UNSIGNED_HEADERS.has(name)).toSorted();

  const canonicalRequest = [
    textOf(request, 'method'),
    escapedPath(url),
    url.rawQuery,
    ...names.map((name) => `${name}:${signed.get(name)}`),
    '',
    names.join(';'),
    hash,
  ].join('\n');
  const headers = objectFromEntries([
    ...given,
    ...added,
    ['Authorization', authorization(config, timestamp, names.join(';'), canonicalRequest)],
  ]);
  return objectFromEntries([...objectEntries(request), ['headers', headers]]);
}

export const aws: BuiltinFamily = { 'providers.aws.sign_req': signRequest };
