import { BuiltinError } from '../builtin.js';
import type { GoValue } from '../format/go-value.js';
import { byteLength, fromByteString, toByteString } from '../strings/raw-bytes.js';

export const NIL: GoValue = { type: '<nil>', value: null };

function position(index: GoValue, limit: number): number {
  if (typeof index.value !== 'bigint') {
    throw new BuiltinError(
      `cannot index slice/array with ${index.value === null ? 'nil' : `type ${index.type}`}`,
    );
  }
  if (index.value < 0 || index.value > limit) throw new BuiltinError(`index out of range: ${index.value}`);
  return Number(index.value);
}

export function lengthOf(item: GoValue): number {
  if (typeof item.value === 'string') return byteLength(item.value);
  if (item.type === '[]interface {}') return item.value.length;
  if (item.type === 'map[string]interface {}') return item.value.size;
  throw new BuiltinError(
    item.value === null ? 'reflect: call of reflect.Value.Type on zero Value' : `len of type ${item.type}`,
  );
}

function indexOnce(item: GoValue, key: GoValue): GoValue {
  if (item.type === 'map[string]interface {}') {
    if (key.type === 'string') return item.value.get(key.value) ?? NIL;
    throw new BuiltinError(
      key.value === null
        ? 'value is nil; should be of type string'
        : `value has type ${key.type}; should be string`,
    );
  }
  if (item.type !== '[]interface {}' && typeof item.value !== 'string') {
    throw new BuiltinError(
      item.value === null ? 'index of nil pointer' : `can't index item of type ${item.type}`,
    );
  }
  const length = lengthOf(item);
  const at = position(key, length);
  if (at === length)
    throw new BuiltinError(`reflect: ${Array.isArray(item.value) ? 'slice' : 'string'} index out of range`);
  if (item.type === '[]interface {}') return item.value[at]!;
  return { type: 'uint8', value: BigInt(toByteString(item.value as string).charCodeAt(at)) };
}

export function index(item: GoValue, keys: readonly GoValue[]): GoValue {
  if (item.value === null) throw new BuiltinError('index of untyped nil');
  return keys.reduce(indexOnce, item);
}

export function slice(item: GoValue, bounds: readonly GoValue[]): GoValue {
  if (item.value === null) throw new BuiltinError('slice of untyped nil');
  if (bounds.length > 3) throw new BuiltinError(`too many slice indexes: ${bounds.length}`);
  const isText = item.type === 'string' || item.type === 'json.Number';
  if (!isText && item.type !== '[]interface {}')
    throw new BuiltinError(`can't slice item of type ${item.type}`);
  if (isText && bounds.length === 3) throw new BuiltinError('cannot 3-index slice a string');
  const length = lengthOf(item);
  const [start = 0, end = length, capacity = length] = bounds.map((bound) => position(bound, length));
  if (start > end) throw new BuiltinError(`invalid slice index: ${start} > ${end}`);
  if (end > capacity) throw new BuiltinError(`invalid slice index: ${end} > ${capacity}`);
  if (item.type === '[]interface {}') return { type: item.type, value: item.value.slice(start, end) };
  return { type: item.type, value: fromByteString(toByteString(item.value).slice(start, end)) };
}
