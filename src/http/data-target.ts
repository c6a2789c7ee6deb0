import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import type { Path } from '../decision/path.js';
import { ApiError } from './errors.js';
import type { TextRequest } from './input.js';
import { isOn, type Redirect, redirectFor, splitTarget } from './target.js';

/** What the URL of a request to the Data API asks for. */
export interface DataTarget {
  /** The decoded segments after a prefix such as `/v1/data`. */
  readonly segments: Path;
  /** The same as evaluation reads them. */
  readonly path: Path;
  readonly redirect: Redirect | undefined;
  /** The JSON text of `?input`. */
  readonly input: string | undefined;
  readonly pretty: boolean;
  readonly metrics: boolean;
  readonly provenance: boolean;
  readonly explain: boolean;
  readonly strictBuiltinErrors: boolean;
}

const LONGEST_REMEMBERED = 256;
const EXPLAIN_MODES = new Set(['notes', 'fails', 'full', 'debug']);
const INTEGER = /^[+-]?\d+$/;

// Most servers see the same few URLs all day. The same URL also gives the same path, by which routes are remembered.
const remembered = new LRUCache<string, DataTarget>({ max: 1000 });

export function dataTargetOf(url: string): DataTarget {
  if (url.length > LONGEST_REMEMBERED) return parseDataTarget(url);
  let target = remembered.get(url);
  if (!target) remembered.set(url, (target = parseDataTarget(url)));
  return target;
}

/** A route's handler, which gets the target of each request that is not to be redirected. */
export function withTarget<Sent extends void | Promise<FastifyReply>>(
  answer: (request: TextRequest, reply: FastifyReply, target: DataTarget) => Sent,
): (request: TextRequest, reply: FastifyReply) => Sent | undefined {
  return (request, reply) => {
    const target = dataTargetOf(request.url);
    if (target.redirect) return void reply.redirect(target.redirect.location, target.redirect.status);
    // Should the router ever read a strange URL otherwise than we do, `read` must still not reach the root.
    if (target.path.length === 0 && request.routeOptions.config.action === 'read')
      throw new ApiError('invalid_parameter', 'the URL is malformed');
    return answer(request, reply, target);
  };
}

function parseDataTarget(url: string): DataTarget {
  const { path, query } = splitTarget(url);
  const parameters = new URLSearchParams(query);
  const decoded = path.split('/').map(decodeURIComponent);
  const segments = decoded.slice(decoded[2] === 'batch' ? 4 : 3);
  return {
    segments,
    path: segments.map(normalizeInteger),
    redirect: redirectFor(url),
    input: parameters.getAll('input').at(-1),
    pretty: isOn(parameters, 'pretty'),
    metrics: isOn(parameters, 'metrics') || isOn(parameters, 'instrument'),
    provenance: isOn(parameters, 'provenance'),
    explain: parameters.getAll('explain').some((mode) => EXPLAIN_MODES.has(mode)),
    strictBuiltinErrors: isOn(parameters, 'strict-builtin-errors'),
  };
}

/** OPA reads a segment as a number if it fits in 64 bits, so `007` finds the key `7`. */
function normalizeInteger(segment: string): string {
  if (!INTEGER.test(segment)) return segment;
  const integer = BigInt(segment);
  return BigInt.asIntN(64, integer) === integer ? String(integer) : segment;
}
