import { PosternError } from '../../value/errors.js';
import { ownValue, setOwn } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';

type Container = PlainObject | Value[];

interface Mask {
  readonly op: 'remove' | 'upsert';
  readonly pointer: string;
  readonly value: Value;
}

const MASKABLE = /^\/(input|result|nd_builtin_cache)(\/|$)/;
const INDEX = /^\d+$/;
/** Holds the place of a removed item, so that every mask finds the others where the policy saw them. */
const REMOVED: Value = [];

/**
 * `parts` as the value of a mask rule leaves them, with `erased` and `masked`. Nothing in `parts` is changed, and
 * what no mask touches is the same object as before. Throws if a mask is malformed.
 */
export function applyMasks(parts: PlainObject, masks: Value): PlainObject {
  const items = masks instanceof RegoSet ? masks.sortedItems() : masks;
  if (!Array.isArray(items)) throw malformed('the rule must give a set or an array');
  const draft = new Draft(parts);
  const applied = { remove: [] as string[], upsert: [] as string[] };
  for (const mask of items.map(readMask)) if (draft.apply(mask)) applied[mask.op].push(mask.pointer);
  return {
    ...draft.finish(),
    ...(applied.remove.length > 0 && { erased: applied.remove }),
    ...(applied.upsert.length > 0 && { masked: applied.upsert }),
  };
}

function readMask(item: Value): Mask {
  const { op, path, value = null } = isPlainObject(item) ? item : { op: 'remove', path: item, value: null };
  if (op !== 'remove' && op !== 'upsert') throw malformed('op must be remove or upsert');
  if (typeof path !== 'string' || !MASKABLE.test(path))
    throw malformed('a path must start with /input or /result');
  return { op, pointer: path, value };
}

function malformed(problem: string): PosternError {
  return new PosternError('invalid_mask', `invalid mask: ${problem}`);
}

/** Copies each container the first time that something in it changes. */
class Draft {
  readonly #root: PlainObject;
  readonly #copies = new Set<Container>();

  constructor(parts: PlainObject) {
    this.#copies.add((this.#root = { ...parts }));
  }

  apply(mask: Mask): boolean {
    const steps = mask.pointer.split('/').slice(1);
    return Object.hasOwn(this.#root, steps[0]!) && this.#edit(this.#root, steps, mask) !== undefined;
  }

  finish(): PlainObject {
    for (const copy of this.#copies) {
      if (!Array.isArray(copy)) continue;
      let length = 0;
      for (const item of copy) if (item !== REMOVED) copy[length++] = item;
      copy.length = length;
    }
    return this.#root;
  }

  /** The container after the change, or `undefined` if the mask does not apply to it. */
  #edit(value: Value, [step, ...rest]: readonly string[], mask: Mask): Container | undefined {
    const isArray = Array.isArray(value);
    if (isArray ? !INDEX.test(step!) : !isPlainObject(value)) return undefined;
    const key = isArray ? String(Number(step)) : keyOf(value as PlainObject, step!);
    const child = ownValue(value as PlainObject, key);
    if (child === REMOVED || (child === undefined && (isArray || mask.op === 'remove'))) return undefined;

    let replacement: Value | undefined = mask.op === 'remove' ? REMOVED : mask.value;
    if (rest.length > 0) replacement = this.#edit(child === undefined ? {} : child, rest, mask);
    if (replacement === undefined) return undefined;
    const copy = this.#writable(value as Container) as PlainObject;
    if (replacement === REMOVED && !isArray) delete copy[key];
    else setOwn(copy, key, replacement);
    return copy;
  }

  #writable(container: Container): Container {
    if (this.#copies.has(container)) return container;
    const copy = Array.isArray(container) ? [...container] : { ...container };
    this.#copies.add(copy);
    return copy;
  }
}

/** A step is a key as it stands, or else one with the escapes of a JSON pointer. */
function keyOf(object: PlainObject, step: string): string {
  return Object.hasOwn(object, step) ? step : step.replaceAll('~1', '/').replaceAll('~0', '~');
}
