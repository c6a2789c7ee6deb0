import { DataVersion } from '../../value/data-version.js';
import { ownValue } from '../../value/object.js';
import type { PlainObject, Value } from '../../value/value.js';
import type { Change } from './store.js';

type Namespace = PlainObject & { revision: number; entries: PlainObject };

/** The JSON values of a store at one revision, in memory. */
export class StoredState {
  readonly revision: number;
  readonly #namespaces: DataVersion;
  /** The revision, except that it goes on growing when a restored store repeats its own. */
  readonly #clock: number;

  constructor(revision: number = 0, namespaces: DataVersion = new DataVersion({}), clock: number = 0) {
    this.revision = revision;
    this.#namespaces = namespaces;
    this.#clock = clock;
  }

  get(namespace: string, key: string): Value | undefined {
    return ownValue(this.#namespace(namespace)?.entries ?? {}, key);
  }

  /** In no order. */
  entries(namespace: string): [key: string, value: Value][] {
    return Object.entries(this.#namespace(namespace)?.entries ?? {});
  }

  /** Differs between two states if the namespace does, so it can key a cache. */
  revisionOf(namespace: string): number {
    return this.#namespace(namespace)?.revision ?? 0;
  }

  emptied(): StoredState {
    return new StoredState(0, undefined, this.#clock);
  }

  with(revision: number, changes: readonly Change[]): StoredState {
    const clock = changes.length > 0 ? Math.max(revision, this.#clock + 1) : this.#clock;
    const namespaces = this.#namespaces.edited(({ root, apply }) => {
      for (const { namespace, key, text } of changes) {
        if (!Object.hasOwn(root(), namespace))
          apply({ op: 'set', path: [namespace], value: { entries: {} } });
        const path = [namespace, 'entries', key];
        apply(text === undefined ? { op: 'remove', path } : { op: 'set', path, json: text });
        apply({ op: 'set', path: [namespace, 'revision'], value: clock });
      }
    });
    return new StoredState(revision, namespaces, clock);
  }

  #namespace(name: string): Namespace | undefined {
    return ownValue(this.#namespaces.root, name) as Namespace | undefined;
  }
}
