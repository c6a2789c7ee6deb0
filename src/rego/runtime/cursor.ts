import { lookup } from '../../value/lookup.js';
import { ObjectBuilder, objectFromEntries } from '../../value/object.js';
import { isObject, type Value } from '../../value/value.js';
import type { RuleNode } from '../check/rule-tree.js';
import { keysOf, lookupStored } from './collections.js';
import type { Frame } from './frame.js';
import type { Documents } from './rule-document.js';

/** A place under `data` whose value is worked out only when asked for. */
export interface Cursor {
  child(key: Value): Cursor | undefined;
  children(): Array<readonly [key: Value, child: Cursor]>;
  value(): Value | undefined;
}

export function rootCursor(documents: Documents, frame: Frame): Cursor {
  return cursorAt(documents, frame, documents.root, frame.data)!;
}

function cursorAt(
  documents: Documents,
  frame: Frame,
  node: RuleNode | undefined,
  stored: Value | undefined,
): Cursor | undefined {
  if (!node || frame.replaced?.has(node))
    return stored === undefined ? undefined : new ValueCursor(stored, lookupStored);
  if (node.rules.length === 0) return new PackageCursor(documents, frame, node, stored);
  return node.isFunction ? undefined : new RuleCursor(documents, frame, node, []);
}

function keysIn(value: Value | undefined): readonly Value[] {
  return value === undefined ? [] : (keysOf(value, true) ?? [...(value as Value[]).keys()]);
}

/** Where stored data and a rule meet, objects are merged and otherwise the data wins. */
function overlay(stored: Value | undefined, defined: Value | undefined): Value | undefined {
  if (!isObject(stored) || !isObject(defined)) return stored === undefined ? defined : stored;
  const keys = [...keysIn(stored), ...keysIn(defined)];
  return objectFromEntries(keys.map((key) => [key, overlay(lookup(stored, key), lookup(defined, key))!]));
}

/** Where no rule applies. */
export class ValueCursor implements Cursor {
  readonly #value: Value;
  readonly #lookup: typeof lookup;

  constructor(value: Value, lookUp: typeof lookup) {
    this.#value = value;
    this.#lookup = lookUp;
  }

  child(key: Value): Cursor | undefined {
    const value = this.#lookup(this.#value, key);
    return value === undefined ? undefined : new ValueCursor(value, this.#lookup);
  }

  children(): Array<readonly [Value, Cursor]> {
    return keysIn(this.#value).map((key) => [key, this.child(key)!]);
  }

  value(): Value {
    return this.#value;
  }
}

/** At or beneath a rule. Keys are gathered first, so that the rule is asked for no more than they select. */
class RuleCursor implements Cursor {
  readonly #documents: Documents;
  readonly #frame: Frame;
  readonly #node: RuleNode;
  readonly #keys: Value[];

  constructor(documents: Documents, frame: Frame, node: RuleNode, keys: Value[]) {
    this.#documents = documents;
    this.#frame = frame;
    this.#node = node;
    this.#keys = keys;
  }

  child(key: Value): Cursor {
    return new RuleCursor(this.#documents, this.#frame, this.#node, [...this.#keys, key]);
  }

  children(): Array<readonly [Value, Cursor]> {
    const value = this.value();
    return value === undefined ? [] : new ValueCursor(value, lookup).children();
  }

  value(): Value | undefined {
    const document = this.#documents.documentAt(this.#node);
    return this.#keys.length === 0 ? document.value(this.#frame) : document.lookup(this.#frame, this.#keys);
  }
}

/** Above the rules, where they and stored data make up one object. */
class PackageCursor implements Cursor {
  readonly #documents: Documents;
  readonly #frame: Frame;
  readonly #node: RuleNode;
  readonly #stored: Value | undefined;

  constructor(documents: Documents, frame: Frame, node: RuleNode, stored: Value | undefined) {
    this.#documents = documents;
    this.#frame = frame;
    this.#node = node;
    this.#stored = stored;
  }

  child(key: Value): Cursor | undefined {
    const stored = this.#stored === undefined ? undefined : lookupStored(this.#stored, key);
    return cursorAt(this.#documents, this.#frame, this.#node.child(key), stored);
  }

  /** Stored keys come first, as in OPA. */
  children(): Array<readonly [Value, Cursor]> {
    const stored = this.#stored ?? null;
    const defined = this.#node.children().map(({ key }) => key);
    return [...keysIn(stored), ...defined.filter((key) => lookup(stored, key) === undefined)].flatMap(
      (key) => {
        const child = key === 'system' && this.#node.path.length === 0 ? undefined : this.child(key);
        return child ? [[key, child] as const] : [];
      },
    );
  }

  value(): Value | undefined {
    if (this.#stored !== undefined && !isObject(this.#stored)) return this.#stored;
    const builder = new ObjectBuilder();
    for (const [key, child] of this.children()) {
      const value = child.value();
      const stored = child instanceof RuleCursor && this.#stored ? lookup(this.#stored, key) : undefined;
      const merged = overlay(stored, value);
      if (merged !== undefined) builder.set(key, merged);
    }
    return builder.build();
  }
}
