import { quoteRego } from '../../../value/print-rego.js';
import { BuiltinError } from '../builtin.js';
import { toByteString } from '../strings/raw-bytes.js';
import { quoteBytes } from './quote.js';

const HOUR = 3600e9;
const UNITS = new Map(
  Object.entries({ ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: HOUR }),
);
const HOURS_IN_UNIT = new Map(Object.entries({ d: 24, w: 7 * 24, y: 365 * 24 }));
const TERM = /(?=.)(\d*)(?:\.(\d*))?([^\d.]*)/gsy;
const LONG_FORM = /^[-+]?(?:[\d.]+(?:[nuµm]s|[smhdwy]))+$/;
const LIMIT = 2n ** 63n;

function quote(text: string): string {
  return quoteBytes(toByteString(text));
}

function invalid(shown: string): BuiltinError {
  return new BuiltinError(`time: invalid duration ${shown}`);
}

/** Go reckons a fraction in floating point, from as many digits as fit 63 bits. */
function fractionOf(unit: number, digits: string): bigint {
  const zeros = digits.search(/[^0]|$/);
  const longest = digits.slice(0, zeros + 19);
  const kept = BigInt(longest) > LIMIT ? longest.slice(0, -1) : longest;
  return BigInt(Math.trunc(Number(kept) * (unit / Number(`1e${kept.length}`))));
}

/** Go's `time.ParseDuration`, in nanoseconds. Errors call the text `shown`. */
export function parseDuration(text: string, shown: string = quote(text)): bigint {
  const terms = text.replace(/^[-+]/, '');
  if (terms === '0') return 0n;
  if (terms === '') throw invalid(shown);
  let total = 0n;
  for (const [, whole = '', fraction = '', name = ''] of terms.matchAll(TERM)) {
    if (whole + fraction === '' || Number(whole) > LIMIT) throw invalid(shown);
    if (name === '') throw new BuiltinError(`time: missing unit in duration ${shown}`);
    const unit = UNITS.get(name);
    if (unit === undefined) throw new BuiltinError(`time: unknown unit ${quote(name)} in duration ${shown}`);
    total += BigInt(whole) * BigInt(unit) + fractionOf(unit, fraction);
    if (total > LIMIT) throw invalid(shown);
  }
  if (text.startsWith('-')) return -total;
  if (total === LIMIT) throw invalid(shown);
  return total;
}

/** Also takes days, weeks and years, which become hours. */
export function parseLongDuration(text: string): bigint {
  if (!/[dwy]/.test(text)) return parseDuration(text);
  const shown = quoteRego(text);
  if (!LONG_FORM.test(text)) throw invalid(shown);
  const inHours = text.replace(/([\d.]+)([^\d.]+)/g, (term, amount: string, unit: string) => {
    if (!HOURS_IN_UNIT.has(unit)) return term;
    const hours = Number(amount) * HOURS_IN_UNIT.get(unit)!;
    if (!(hours < LIMIT)) throw invalid(shown);
    return `${hours < 1e-6 ? hours.toFixed(20) : hours}h`;
  });
  return parseDuration(inHours, shown);
}
