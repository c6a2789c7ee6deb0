import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { optionalList, ShapeError } from '../shape.js';
import type { Reach } from './reach.js';
import { keyOf, readUid, type Uid } from './uid.js';
import { checkPassable } from './values.js';

// Cedar works out all ancestors of every entity, which takes seconds for a chain of 2,000 and cannot be stopped.
const MAX_ANCESTRIES = 50_000;

/** A list of entities, from which a request takes only those it can reach: Cedar's cost grows with each. */
export class EntityIndex {
  readonly #field: string;
  /** Entities that share a uid all go to Cedar, which refuses them unless they are equal. */
  readonly #byKey = new Map<string, PlainObject[]>();

  /** Throws `ShapeError`. An entity whose uid cannot be read may be the one that a `forbid` is about. */
  constructor(entities: Value | undefined, field: string) {
    this.#field = field;
    optionalList(entities, field)?.forEach((entity, at) => {
      const uid = isPlainObject(entity) ? readUid(entity.uid) : undefined;
      if (!uid) throw new ShapeError(`${field}[${at}].uid`, 'an entity reference, {type, id}');
      const key = keyOf(uid);
      const sharers = this.#byKey.get(key);
      if (sharers) sharers.push(entity as PlainObject);
      else this.#byKey.set(key, [entity as PlainObject]);
    });
  }

  reachableFrom(roots: readonly Uid[], context: PlainObject, reach: Reach): PlainObject[] {
    const keys = new Set<string>();
    let frontier = [...roots, ...reach.literals];
    collectReferences(context, reach, frontier);
    for (let step = 0; step <= reach.depth && frontier.length > 0; step++) {
      const next: Uid[] = [];
      for (const key of frontier.map(keyOf)) {
        if (keys.has(key)) continue;
        keys.add(key);
        for (const { attrs, tags } of this.#take(key)) {
          collectReferences(attrs, reach, next);
          if (reach.readsTags && isPlainObject(tags)) {
            for (const tag of Object.values(tags)) collectReferences(tag, reach, next);
          }
        }
      }
      frontier = next;
    }
    return this.#withAncestors(keys);
  }

  #withAncestors(keys: Set<string>): PlainObject[] {
    const found: PlainObject[] = [];
    const parentsOf = new Map<string, string[]>();
    for (const key of keys) {
      const entities = this.#take(key);
      const parents = entities.flatMap(parentKeys);
      for (const entity of entities) found.push(entity);
      for (const parent of parents) keys.add(parent);
      parentsOf.set(key, parents);
    }
    if (isTooTangled(parentsOf)) {
      throw new ShapeError(
        this.#field,
        `a hierarchy in which a request reaches at most ${MAX_ANCESTRIES} links to ancestors`,
      );
    }
    return found;
  }

  #take(key: string): readonly PlainObject[] {
    const entities = this.#byKey.get(key) ?? [];
    checkPassable(entities, this.#field);
    return entities;
  }
}

/** A malformed parent is left for Cedar to refuse, since its entity is passed whole. */
function parentKeys({ parents }: PlainObject): string[] {
  return (Array.isArray(parents) ? parents : []).flatMap((parent) => readUid(parent) ?? []).map(keyOf);
}

function isTooTangled(parentsOf: ReadonlyMap<string, readonly string[]>): boolean {
  let links = 0;
  for (const start of parentsOf.keys()) {
    const seen = new Set([start]);
    for (const key of seen) {
      const parents = parentsOf.get(key)!;
      if ((links += parents.length) > MAX_ANCESTRIES) return true;
      for (const parent of parents) seen.add(parent);
    }
  }
  return false;
}

/** With a schema, a bare `{type, id}` may be a reference or a record, so it counts as both. */
function collectReferences(value: Value | undefined, reach: Reach, found: Uid[]): void {
  if (!isPlainObject(value)) return;
  const uid = readUid(value);
  if (uid) found.push(uid);
  for (const name of Object.keys(value)) {
    if (reach.attributes.has(name)) collectReferences(value[name], reach, found);
  }
}
