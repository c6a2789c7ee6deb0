import { objectFromEntries } from '#postern/value/object.js';
import { num, set } from './builtin-oracle.js';

const EDGE_NUMBERS = `0 -0 0.0 -0.0 1 -1 1.0 2 7.0 0.5 -0.5 1.5 -2.5 0.1 1e2 1E-7 1e21 1e400 1e-400 2147483648
  9007199254740991 9007199254740992 -9007199254740993 9223372036854775807 9223372036854775808
  18446744073709551615 18446744073709551617 0.99999999999999999999999 0.49999999999999999999999`.split(/\s+/);
const STRINGS = [
  '',
  'a',
  'b',
  'c',
  '0',
  '1',
  '-',
  'a/b',
  '~',
  '__proto__',
  'constructor',
  'length',
  'é',
  '😀',
  '\uff5e',
];

/** Generators of Rego values, small enough that they often meet each other. */
export function randomValues({ below, chance, pick, times }) {
  const digits = (most) => times(1 + below(most), () => below(10)).join('');

  function number() {
    if (chance(0.25)) return num(pick(EDGE_NUMBERS));
    const whole = digits(pick([1, 3, 16, 30])).replace(/^0+(?=.)/, '');
    const fraction = chance(0.5) ? `.${digits(pick([1, 3, 25]))}` : '';
    const exponent = chance(0.15) ? `e${pick(['', '-', '+'])}${below(45)}` : '';
    return num(`${chance(0.3) ? '-' : ''}${whole}${fraction}${exponent}`);
  }

  const string = () => pick(chance(0.7) ? STRINGS.slice(1, 5) : STRINGS);
  const scalar = () => (chance(0.5) ? string() : pick([null, true, false, 0, 1, 2, -1, 1.5]));
  const array = (depth = 2) => times(below(4), () => value(depth - 1));
  const key = (depth) => (chance(0.9) ? string() : value(depth - 1));
  const object = (depth = 2) => objectFromEntries(times(below(4), () => [key(depth), value(depth - 1)]));
  const setOf = (depth = 2) => set(...array(depth));
  const value = (depth = 2) => (depth <= 0 ? scalar() : pick([scalar, array, object, object, setOf])(depth));
  return { number, string, scalar, array, object, set: setOf, value };
}
