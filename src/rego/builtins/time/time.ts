import { toBigInt } from '../../../value/integer.js';
import { numberFromBigInt } from '../../../value/number.js';
import { isNumber, type RegoNumber, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { evaluationTime } from '../clock.js';
import { integerOperand, numberOperand, operandTypeError, stringOperand } from '../operands.js';
import { type CivilTime, daysInMonth, epochSeconds, NS_PER_SECOND, weekdayOf } from './calendar.js';
import { parseLongDuration } from './duration.js';
import { formatTime, type Moment, wallClock } from './format-time.js';
import { resolveLayout, RFC3339, RFC3339_NANO } from './layout.js';
import { parseTime } from './parse-time.js';
import { loadZone, UTC } from './zone.js';

/** Farther from the epoch than any time that 64 bits of nanoseconds can hold. */
const FAR_SECONDS = 1e10;
const STEPS_PER_CALL = 20;
const STEPS_PER_CHARACTER = 4;

/** Nanoseconds, or `[nanoseconds, zone, layout]`. OPA's errors always name the first operand. */
function momentOperand(context: BuiltinContext, value: Value): Moment & { layout: string } {
  context.spend(STEPS_PER_CALL);
  const [time, zoneName = '', layout = ''] = isNumber(value) ? [value] : Array.isArray(value) ? value : [];
  if (time === undefined)
    throw operandTypeError(1, value, 'either number (ns) or [number (ns), string (tz)]');
  const total = toBigInt(numberOperand(time, 1));
  const zone = zoneName === '' ? UTC : loadZone(context, stringOperand(zoneName, 1));
  const layoutText = stringOperand(layout, 1);
  if (total === undefined || BigInt.asIntN(64, total) !== total) throw new BuiltinError('timestamp too big');
  const nanoseconds = ((total % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
  return {
    seconds: Number((total - nanoseconds) / NS_PER_SECOND),
    nanoseconds: Number(nanoseconds),
    zone,
    layout: layoutText,
  };
}

function outOfRange(): BuiltinError {
  return new BuiltinError('time outside of valid range');
}

function toNanoseconds(seconds: number, nanoseconds: number): RegoNumber {
  const total = BigInt(seconds) * NS_PER_SECOND + BigInt(nanoseconds);
  if (BigInt.asIntN(64, total) !== total) throw outOfRange();
  return numberFromBigInt(total);
}

function parse(context: BuiltinContext, layout: string, text: string): RegoNumber {
  context.spend((layout.length + text.length) * STEPS_PER_CHARACTER);
  return toNanoseconds(...parseTime(layout, text));
}

function addDate(moment: Moment, years: number, months: number, days: number): RegoNumber {
  const time = wallClock(moment);
  const local = epochSeconds({
    ...time,
    year: time.year + years,
    month: time.month + months,
    day: time.day + days,
  });
  if (!(Math.abs(local) < FAR_SECONDS)) throw outOfRange();
  const { zone, nanoseconds } = moment;
  return toNanoseconds(local - zone.offsetAt(local - zone.offsetAt(local)), nanoseconds);
}

/** Years, months, days, hours, minutes and seconds between two times, by the first one's wall clock. */
function difference(a: Moment, b: Moment): number[] {
  const readClock = (seconds: number): CivilTime => wallClock({ ...a, seconds });
  const [from, to] = [readClock(Math.min(a.seconds, b.seconds)), readClock(Math.max(a.seconds, b.seconds))];
  const parts = (['year', 'month', 'day', 'hour', 'minute', 'second'] as const).map(
    (field) => to[field] - from[field],
  );
  const inOneLarger = [0, 12, daysInMonth(from.year, from.month), 24, 60, 60];
  for (let at = parts.length - 1; at > 0; at--) {
    if (parts[at]! >= 0) continue;
    parts[at]! += inOneLarger[at]!;
    parts[at - 1]!--;
  }
  return parts;
}

export const times: BuiltinFamily = {
  'time.now_ns': (context) => numberFromBigInt(evaluationTime(context)),
  'time.parse_ns': (context, layout, text) =>
    parse(context, resolveLayout(stringOperand(layout, 1)), stringOperand(text, 2)),
  'time.parse_rfc3339_ns': (context, text) => parse(context, RFC3339, stringOperand(text, 1)),
  'time.parse_duration_ns': (context, operand) => {
    const text = stringOperand(operand, 1);
    context.spend(text.length * STEPS_PER_CHARACTER);
    return numberFromBigInt(parseLongDuration(text));
  },
  'time.format': (context, operand) => {
    const moment = momentOperand(context, operand);
    context.spend(moment.layout.length * STEPS_PER_CHARACTER);
    return formatTime(moment, resolveLayout(moment.layout) || RFC3339_NANO);
  },
  'time.date': (context, operand) => {
    const { year, month, day } = wallClock(momentOperand(context, operand));
    return [year, month, day];
  },
  'time.clock': (context, operand) => {
    const { hour, minute, second } = wallClock(momentOperand(context, operand));
    return [hour, minute, second];
  },
  'time.weekday': (context, operand) => weekdayOf(wallClock(momentOperand(context, operand))),
  'time.add_date': (context, time, years, months, days) =>
    addDate(
      momentOperand(context, time),
      integerOperand(years, 2),
      integerOperand(months, 3),
      integerOperand(days, 4),
    ),
  'time.diff': (context, a, b) => difference(momentOperand(context, a), momentOperand(context, b)),
};
