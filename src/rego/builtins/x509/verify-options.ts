import { toInt64 } from '../../../value/integer.js';
import { objectEntries } from '../../../value/object.js';
import { RegoSet } from '../../../value/rego-set.js';
import { isNumber, type RegoObject, type Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { EXTENDED_KEY_USAGES } from './extensions.js';
import type { VerifyOptions } from './verify-chain.js';

function integerOption(name: string, value: Value, type: string): bigint {
  if (!isNumber(value)) throw new BuiltinError(`'${name}' should be a number`);
  const integer = toInt64(value);
  if (integer === undefined) throw new BuiltinError(`'${name}' should be a valid ${type}number`);
  return integer;
}

function usagesOption(value: Value): string[] {
  const items = value instanceof RegoSet ? value.sortedItems() : value;
  if (!Array.isArray(items)) throw new BuiltinError("'KeyUsages' should be an Array or Set");
  const idOf = (wanted: Value): string | undefined =>
    EXTENDED_KEY_USAGES.find(({ name }) => name === wanted)?.id;
  const unknown = items.filter((item) => typeof item === 'string' && !idOf(item));
  if (unknown.length > 0)
    throw new BuiltinError(`invalid entries for 'KeyUsages' found: [${unknown.join(' ')}]`);
  return items.flatMap((item) => idOf(item) ?? []);
}

export function readVerifyOptions(object: RegoObject): Partial<VerifyOptions> {
  let options: Partial<VerifyOptions> = {};
  for (const [name, value] of objectEntries(object)) {
    if (name === 'DNSName') {
      if (typeof value !== 'string') throw new BuiltinError("'DNSName' should be a string");
      options = { ...options, host: value };
    } else if (name === 'CurrentTime') options = { ...options, timeNs: integerOption(name, value, 'int64 ') };
    else if (name === 'KeyUsages') options = { ...options, usages: usagesOption(value) };
    // The evaluation's deadline bounds the comparisons instead.
    else if (name === 'MaxConstraintComparisons') integerOption(name, value, '');
    else if (typeof name === 'string') throw new BuiltinError('invalid key option');
  }
  return options;
}
