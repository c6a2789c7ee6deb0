import { LRUCache } from 'lru-cache';
import type { Path } from '../decision/path.js';
import { isOn, type Redirect, redirectFor, splitTarget } from './target.js';

/** What the URL of a request to the Data API asks for. */
export interface DataTarget {
  /** The segments after `/v1/data` or `/v0/data`. */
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

function parseDataTarget(url: string): DataTarget {
  const { path, query } = splitTarget(url);
  const parameters = new URLSearchParams(query);
  return {
    path: path.split('/').slice(3).map(decodeSegment),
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
function decodeSegment(encoded: string): string {
  const segment = decodeURIComponent(encoded);
  if (!INTEGER.test(segment)) return segment;
  const integer = BigInt(segment);
  return BigInt.asIntN(64, integer) === integer ? String(integer) : segment;
}
