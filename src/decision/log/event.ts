import type { Engine } from '../../engines/engine.js';
import type { Caller } from '../../models/model.js';
import { EvalError } from '../../rego/errors.js';
import type { Snapshot } from '../../state/snapshot.js';
import { PosternError } from '../../value/errors.js';
import { printJson, quoteJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';
import type { Decision, Question } from '../decision.js';
import type { Path } from '../path.js';

/** The request that a question came in. */
export interface Origin {
  /** Members of a JSON object, each after a comma, for every event of the request. */
  readonly fields: string;
  readonly onDecision?: (id: string) => void;
}

/** While decisions are logged, the HTTP API hands on its callers with their origin. */
export interface LoggedCaller extends Caller {
  readonly origin?: Origin;
}

export interface LoggedQuestion extends Pick<Question, 'input' | 'inputText' | 'batch'> {
  readonly caller: LoggedCaller;
  readonly strictBuiltinErrors?: boolean;
}

/** What a question is put to. Events are printed faster when it is the same object as before. */
export type Subject = {
  readonly snapshot: Snapshot;
  readonly engine: { readonly kind: Engine['kind'] | 'gate' };
} & ({ readonly path: Path } | { readonly query: string });

/** One decision, while it is being made. */
export interface Attempt {
  readonly id: string;
  readonly subject: Subject;
  readonly question: LoggedQuestion;
  /** A reading of `performance.now()`. */
  readonly started: number;
  /** Whom the caller asked for, if not for itself. */
  onBehalfOf: string | undefined;
}

const AS_IS = { escapeHtml: false };

/** `,"name":value`, or nothing for `undefined`. */
export function printField(name: string, value: Value | undefined): string {
  return value === undefined ? '' : `,"${name}":${printJson(value, AS_IS)}`;
}

/** Prints events by joining text, most of which is the same from one to the next. */
export class EventPrinter {
  readonly #labels: string;
  readonly #subjects = new WeakMap<Subject, string>();
  #clock = { ms: 0, text: '' };

  constructor(labels: Readonly<Record<string, string>>) {
    this.#labels = `"labels":${printJson(labels, AS_IS)}`;
  }

  /** Every member but the input and the result, without the braces. A failure has no `decision`. */
  printHead(attempt: Attempt, decision: Decision | undefined, error: unknown): string {
    const { id, subject, question, started } = attempt;
    const nanoseconds = Math.ceil((performance.now() - started) * 1e6);
    return (
      `${this.#labels},"decision_id":"${id}"${this.#printSubject(subject)}` +
      printField('batch_decision_id', question.batch?.id) +
      (question.caller.origin?.fields ?? '') +
      printActors(attempt) +
      (question.strictBuiltinErrors ? ',"strict_builtin_errors":true' : '') +
      (decision ? printCircumstances(decision, subject) : printField('error', describeError(error))) +
      `,"timestamp":"${this.#timestamp()}","metrics":{"counter_server_query_cache_hit":${decision?.isCached ? 1 : 0},` +
      `"timer_rego_query_eval_ns":${nanoseconds},"timer_server_handler_ns":${nanoseconds}}`
    );
  }

  #printSubject(subject: Subject): string {
    let text = this.#subjects.get(subject);
    if (text !== undefined) return text;
    const bundles = subject.snapshot.bundles.map(({ name, manifest: { revision } }) => [
      name,
      revision ? { revision } : {},
    ]);
    text =
      printField('bundles', bundles.length > 0 ? Object.fromEntries(bundles) : undefined) +
      ('query' in subject
        ? printField('query', subject.query)
        : printField('path', printSegments(subject.path))) +
      printField('engine', subject.engine.kind);
    this.#subjects.set(subject, text);
    return text;
  }

  #timestamp(): string {
    const ms = Date.now();
    if (ms !== this.#clock.ms) this.#clock = { ms, text: new Date(ms).toISOString() };
    return this.#clock.text;
  }
}

/** As in a URL, so that a slash in a key is not taken for the end of one. */
export function printSegments(path: Path): string | undefined {
  const encode = (segment: string): string =>
    encodeURIComponent(segment.toWellFormed()).replace(/%(24|26|2B|3A|3D|40)/g, decodeURIComponent);
  return path.length === 0 ? undefined : path.map(encode).join('/');
}

function printActors({ question: { caller }, onBehalfOf }: Attempt): string {
  if (onBehalfOf === undefined)
    return caller.actor === undefined ? '' : `,"actor":${quoteJson(caller.actor)}`;
  return printField('actor', onBehalfOf) + printField('delegate', caller.actor);
}

function printCircumstances({ isCacheable, warning }: Decision, { engine: { kind } }: Subject): string {
  // A model's answer stays out of the cache only because it is cheap, and an upstream's may rest on anything.
  const isRepeatable = kind === 'model' || (isCacheable && kind !== 'upstream');
  return (
    (isRepeatable ? '' : ',"nondeterministic":true') + (warning ? printField('warning', { ...warning }) : '')
  );
}

/** The text of a fault of our own may hold anything, and no mask could reach it. */
function describeError(error: unknown): Value {
  if (error instanceof EvalError) {
    const { code, message, location } = error.problem;
    return { code, message, ...(location && { location: { ...location } }) };
  }
  return error instanceof PosternError
    ? { code: error.code, message: error.message }
    : { code: 'internal_error', message: 'unexpected error' };
}
