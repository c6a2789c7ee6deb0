import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { optionalList, ShapeError } from '../shape.js';
import type { Reach } from './reach.js';
import { keyOf, readUid, type Uid } from './uid.js';
import { checkPassable } from './values.js';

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

  /** A malformed parent is left for Cedar to refuse, since its entity is passed whole. */
  #withAncestors(keys: Set<string>): PlainObject[] {
    const found: PlainObject[] = [];
    for (const key of keys) {
      for (const entity of this.#take(key)) {
        found.push(entity);
        for (const parent of Array.isArray(entity.parents) ? entity.parents : []) {
          const uid = readUid(parent);
          if (uid) keys.add(keyOf(uid));
        }
      }
    }
    return found;
  }

  #take(key: string): readonly PlainObject[] {
    const entities = this.#byKey.get(key) ?? [];
    checkPassable(entities, this.#field);
    return entities;
  }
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
