import { equal } from '../../value/compare.js';
import { lookupPath } from '../../value/lookup.js';
import { ObjectBuilder } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { ValueTable } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import type { Position } from '../errors.js';
import { computeOnce } from './call-memo.js';
import { keyConflict, putUnique } from './collections.js';
import type { Frame } from './frame.js';
import { RuleDocument, type RuleSelector } from './rule-document.js';

/** Adds a rule's solutions to the document, or only those that start with the given keys. */
export type Contribution = (frame: Frame, keys: Value[], document: RegoSet | DocumentBuilder) => void;

export interface PartialRule {
  code(frame: Frame, keyCount: number): Contribution;
}

/** Rules that each add members to a set, or entries at any depth to an object. */
export class PartialRules extends RuleDocument {
  readonly #rules: RuleSelector<PartialRule>;
  readonly #isSet: boolean;
  /** The most keys that any of the heads has, counting a member as one. */
  readonly #depth: number;

  constructor(rules: RuleSelector<PartialRule>, isSet: boolean, depth: number) {
    super();
    this.#rules = rules;
    this.#isSet = isSet;
    this.#depth = depth;
  }

  compute(frame: Frame, keys: Value[]): Value {
    const rules = this.#rules.select(frame, keys);
    frame.evaluation.spend(1 + rules.length);
    const document = this.#isSet ? new RegoSet() : new DocumentBuilder();
    for (let at = 0; at < rules.length; at++) rules[at]!.code(frame, keys.length)(frame, keys, document);
    return document instanceof RegoSet ? document : document.build();
  }

  override lookup(frame: Frame, keys: Value[]): Value | undefined {
    const whole = frame.documents?.get(this);
    return lookupPath(
      whole ?? computeOnce(this, frame, keys.length > this.#depth ? keys.slice(0, this.#depth) : keys),
      keys,
    );
  }
}

/** An object that rules fill in. They may add to the objects and sets that heads make, never to a rule's value. */
export class DocumentBuilder {
  readonly #values = new ObjectBuilder();
  #open: ValueTable<readonly [Value, DocumentBuilder | RegoSet]> | undefined;

  put(key: Value, value: Value, location: Position): void {
    const open = this.#open?.get(key)?.[1];
    if (open === undefined) putUnique(this.#values, key, value, location);
    else if (!equal(finish(open), value)) throw keyConflict(location);
  }

  objectAt(key: Value, location: Position): DocumentBuilder {
    return this.#openAt(key, DocumentBuilder, location);
  }

  setAt(key: Value, location: Position): RegoSet {
    return this.#openAt(key, RegoSet, location);
  }

  build(): Value {
    for (const [key, open] of this.#open?.values() ?? []) this.#values.set(key, finish(open));
    return this.#values.build();
  }

  #openAt<Part extends DocumentBuilder | RegoSet>(
    key: Value,
    kind: new () => Part,
    location: Position,
  ): Part {
    const open = this.#open?.get(key)?.[1];
    if (open instanceof kind) return open;
    if (open !== undefined || this.#values.get(key) !== undefined) throw keyConflict(location);
    const part = new kind();
    (this.#open ??= new ValueTable()).set(key, [key, part]);
    return part;
  }
}

function finish(part: DocumentBuilder | RegoSet): Value {
  return part instanceof RegoSet ? part : part.build();
}
