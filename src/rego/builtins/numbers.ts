import { toInt64 } from '../../value/integer.js';
import { numberFromBigInt } from '../../value/number.js';
import type { RegoNumber, Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BYTES_PER_ITEM } from './arrays.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { boundedIntegerOperand } from './number-cost.js';
import { integerOperand, stringOperand } from './operands.js';

const BYTES_PER_EXACT_NUMBER = 64;

/** Counts up or down, and includes `last` if a step lands on it. */
function range(context: BuiltinContext, from: Value, to: Value, by: Value = 1): Value[] {
  const first = boundedIntegerOperand(context, from, 1);
  const last = boundedIntegerOperand(context, to, 2);
  const stride = boundedIntegerOperand(context, by, 3);
  if (stride <= 0n) throw new BuiltinError('numbers.range_step: step must be a positive integer');
  const step = first <= last ? stride : -stride;
  const count = Number((last - first) / step) + 1;
  const items: Value[] = [];
  if (
    Number.isSafeInteger(Number(first)) &&
    Number.isSafeInteger(Number(last)) &&
    Number.isSafeInteger(Number(step))
  ) {
    context.reserve(count * BYTES_PER_ITEM);
    for (let item = Number(first), delta = Number(step); items.length < count; item += delta)
      items.push(item);
  } else {
    context.reserve(count * (BYTES_PER_EXACT_NUMBER + Math.max(String(first).length, String(last).length)));
    for (let item = first; items.length < count; item += step) {
      context.spend(10);
      items.push(numberFromBigInt(item));
    }
  }
  return items;
}

function randomInteger(context: BuiltinContext, name: Value, bound: Value): Value {
  const key = stringOperand(name, 1);
  if (integerOperand(bound, 2) === 0) return 0;
  const signed = toInt64(bound as RegoNumber)!;
  const limit = signed < 0n ? -signed : signed;
  return context.remember(`rand.intn ${limit} ${key}`, () => {
    // Twice the bits of any limit, so that the remainder has no bias to speak of.
    const random = BigInt(`0x${Buffer.from(context.host.randomBytes(16)).toString('hex')}`);
    return numberFromBigInt(random % limit);
  });
}

export const numbers: BuiltinFamily = {
  'numbers.range': range,
  'numbers.range_step': range,
  'rand.intn': randomInteger,
};
