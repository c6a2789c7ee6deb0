import { isPlainObject, type Value } from '../../value/value.js';
import { ShapeError } from '../shape.js';

// Cedar's JSON reader gives up at 128 levels.
const MAX_NESTING = 64;

/** Refuses what would reach Cedar rounded, or would make it throw, which costs a new instance. */
export function checkPassable(value: Value, field: string, depth: number = 0): void {
  if (depth > MAX_NESTING) throw new ShapeError(field, `nested at most ${MAX_NESTING} levels deep`);
  if (typeof value === 'string') {
    if (!value.isWellFormed()) throw new ShapeError(field, 'valid Unicode');
  } else if (Array.isArray(value)) {
    for (const item of value) checkPassable(item, field, depth + 1);
  } else if (isPlainObject(value)) {
    for (const key of Object.keys(value)) {
      checkPassable(key, field, depth);
      checkPassable(value[key]!, field, depth + 1);
    }
  } else if (value !== null && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
    throw new ShapeError(field, 'free of numbers other than integers below 2^53');
  }
}
