import { toBigInt } from '../../value/integer.js';
import { numberFromBigInt } from '../../value/number.js';
import type { RegoNumber } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';

/** Nanoseconds since the Unix epoch. Time stands still during an evaluation. */
export function evaluationTime(context: BuiltinContext): bigint {
  return toBigInt(
    context.remember('time.now_ns', () => numberFromBigInt(context.host.nowNs())) as RegoNumber,
  )!;
}
