import { BuiltinError } from '../../rego/builtins/builtin.js';
import { CompileError, EvalError, type EvalErrorCode, type Problem } from '../../rego/errors.js';
import type { Recollections } from '../../rego/runtime/evaluation-context.js';
import { PosternError } from '../../value/errors.js';
import { ExactNumber } from '../../value/number.js';
import { objectFromEntries } from '../../value/object.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import { isJson } from '../is-json.js';

// Values cross between threads as text, which is several times quicker than a structured clone.

type Tagged =
  | readonly ['json', Value]
  | readonly ['number', string]
  | readonly ['array' | 'set', Tagged[]]
  | readonly ['object', [Tagged, Tagged][]];

function tag(value: Value): Tagged {
  if (isJson(value)) return ['json', value];
  if (value instanceof ExactNumber) return ['number', String(value)];
  if (Array.isArray(value)) return ['array', value.map(tag)];
  if (value instanceof RegoSet) return ['set', value.unorderedItems().map(tag)];
  const entries = value instanceof RegoMap ? value.sortedEntries() : Object.entries(value!);
  return ['object', entries.map(([key, item]): [Tagged, Tagged] => [tag(key), tag(item)])];
}

function untag([kind, content]: Tagged): Value {
  switch (kind) {
    case 'json':
      return content;
    case 'number':
      return new ExactNumber(content);
    case 'array':
      return content.map(untag);
    case 'set':
      return RegoSet.from(content.map(untag));
    case 'object':
      return objectFromEntries(content.map(([key, item]) => [untag(key), untag(item)]));
  }
}

export function packValue(value: Value | undefined): string {
  return value === undefined ? '' : JSON.stringify(tag(value));
}

export function unpackValue(text: string): Value | undefined {
  return text === '' ? undefined : untag(JSON.parse(text) as Tagged);
}

/** A `BuiltinError` arrives with its fields but without its class. */
export type PackedRecollections = (readonly [key: string, outcome: string | BuiltinError])[];

export function packRecollections(recollections: Recollections | undefined): PackedRecollections {
  return Array.from(recollections ?? [], ([key, known]) => [
    key,
    'value' in known ? packValue(known.value) : known.failure,
  ]);
}

export function unpackRecollections(packed: PackedRecollections, into: Recollections): Recollections {
  for (const [key, outcome] of packed) {
    if (typeof outcome === 'string') into.set(key, { value: unpackValue(outcome)! });
    else into.set(key, { failure: new BuiltinError(outcome.message, outcome.code) });
  }
  return into;
}

export type PackedError =
  | { readonly kind: 'eval'; readonly problem: Problem<EvalErrorCode> }
  | { readonly kind: 'compile'; readonly problems: readonly Problem[] }
  | { readonly kind: 'other'; readonly code: string; readonly message: string };

export function packError(error: PosternError): PackedError {
  if (error instanceof EvalError) return { kind: 'eval', problem: error.problem };
  if (error instanceof CompileError) return { kind: 'compile', problems: error.problems };
  return { kind: 'other', code: error.code, message: error.message };
}

export function unpackError(packed: PackedError): PosternError {
  switch (packed.kind) {
    case 'eval':
      return new EvalError(packed.problem.code, packed.problem.message, packed.problem.location);
    case 'compile':
      return new CompileError(packed.problems);
    case 'other':
      return new PosternError(packed.code, packed.message);
  }
}
