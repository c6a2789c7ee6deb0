import { callBuiltin, num } from './builtin-oracle.js';
import { textOf, withWrongType, words } from './text-calls.js';

// Each export makes one random call, `[name, ...operands]`, of a family of built-ins.

const ZONES = [
  '',
  ...words(
    'UTC Europe/Berlin Europe/London America/New_York Asia/Kolkata Asia/Kathmandu Australia/Sydney America/Sao_Paulo Etc/GMT+3 GMT',
  ),
];
const BAD_ZONES = words('Mars/Olympus europe/berlin Europe/BERLIN PST ../etc +01:00');
const ELEMENTS = words(
  '2006 2006 2006 06 January Jan 1 01 Monday Mon 2 _2 02 __2 002 15 3 03 4 04 5 05 PM pm MST ' +
    'Z07:00 Z0700 Z07 Z07:00:00 -070000 -07:00 -0700 -07 .000 ,999 .999999999 .0000000000 - : T _ x é 0',
).concat(' ', ' ', '  ');
const NAMED = words('ANSIC UnixDate RubyDate RFC822 RFC822Z RFC850 RFC1123 RFC1123Z RFC3339 RFC3339Nano');
/** Clocks changed in Berlin and in New York at these times. */
const CHANGES = [1711846800, 1729990800, 1710054000, 1730613600];

function recentTime(random) {
  const seconds = random.chance(0.3)
    ? random.pick(CHANGES) + (random.below(100) - 50) * 1800
    : 1e9 + random.below(1e9);
  return num(`${seconds}${random.pick(['000000000', '120000000', '000000001'])}`);
}

function timeOperand(random) {
  if (random.chance(0.8)) return [recentTime(random), random.pick(random.chance(0.05) ? BAD_ZONES : ZONES)];
  return num(
    random.pick(words('0 -1 1.5 1e18 1e19 9223372036854775807 -9223372036854775808 9223372036854775808')),
  );
}

function layoutOf(random) {
  return random.chance(0.3) ? random.pick(NAMED) : `2006 ${textOf(random, ELEMENTS, 6)}`;
}

function writtenTime(random, layout) {
  const text = callBuiltin('time.format', [recentTime(random), random.pick(ZONES), layout]);
  if (random.chance(0.4)) return text;
  const at = random.below(text.length + 1);
  return text.slice(0, at) + textOf(random, [...'0369 +-.,ZTa'], 2) + text.slice(at + random.below(3));
}

export function timeCall(random) {
  const layout = layoutOf(random);
  const offset = () => random.pick([0, 0, 0, 1, -1, 13, -40, 300]);
  return withWrongType(
    random,
    random.pick([
      () => [random.pick(['time.date', 'time.clock', 'time.weekday']), timeOperand(random)],
      () => ['time.format', [recentTime(random), random.pick(ZONES), layout]],
      () => ['time.add_date', timeOperand(random), offset(), offset(), offset()],
      () => ['time.diff', timeOperand(random), timeOperand(random)],
      () => ['time.parse_ns', layout, writtenTime(random, layout)],
      () => ['time.parse_ns', layout, writtenTime(random, layout)],
      () => ['time.parse_rfc3339_ns', writtenTime(random, 'RFC3339Nano')],
    ])(),
  );
}

export function durationCall(random) {
  const amounts = words('0 1 90 1.5 .25 3. 0.0000001 0.33333333333333333333333 106751 9223372036854775807');
  const term = () => random.pick(amounts) + random.pick(words('ns us µs μs ms s m h d w y'));
  const noise = random.chance(0.2) ? random.pick([...'1.x- d']) : '';
  return [
    'time.parse_duration_ns',
    random.pick(['', '', '-', '+']) + random.times(random.below(3), term).join('') + noise,
  ];
}
