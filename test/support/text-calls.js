import { stringFromBytes, stringToBytes } from '#postern/value/bytes.js';
import { num, set } from './builtin-oracle.js';

// Each export makes one random call, `[name, ...operands]`, of a family of built-ins.

/** Up to `most` of the pieces, joined. */
export function textOf(random, pieces, most) {
  const text = random.times(random.below(most + 1), () => random.pick(pieces)).join('');
  return stringFromBytes(stringToBytes(text));
}

export const words = (text) => text.split(' ');

/** Now and then swaps one operand for a value of some other type. */
export function withWrongType(random, call) {
  if (!random.chance(0.05)) return call;
  const wrong = random.pick([null, true, 1, 1.5, 'a', [1], ['a'], set(1), { a: 1 }]);
  return call.with(1 + random.below(call.length - 1), wrong);
}

const LETTERS = [...'aaabb, \tA$&éßİΣǅᾳ😀\u0085\ufffd', '\udcc3', '\udca9', '\udcff'];

export function stringCall(random) {
  const text = () => textOf(random, LETTERS, 7);
  const part = () => textOf(random, LETTERS, 2);
  const count = () => random.below(9) - 3;
  const parts = () =>
    random.pick([(items) => items, (items) => set(...items.filter((item) => item.isWellFormed()))])(
      random.times(random.below(4), part),
    );
  const binary = 'contains startswith endswith indexof indexof_n split strings.count';
  const trims = 'trim trim_left trim_right trim_prefix trim_suffix';
  return withWrongType(
    random,
    random.pick([
      () => [random.pick(words(binary)), text(), part()],
      () => [random.pick(words(trims)), text(), part()],
      () => [random.pick(words('lower upper trim_space strings.reverse')), text()],
      () => [random.pick(words('strings.any_prefix_match strings.any_suffix_match')), parts(), parts()],
      () => ['concat', part(), parts()],
      () => ['substring', text(), count(), count()],
      () => ['strings.split_n', text(), part(), count()],
      () => ['replace', text(), part(), part()],
      () => ['strings.replace_n', { [part()]: part(), [part()]: part() }, text()],
    ])(),
  );
}

const NUMBERS = words(
  '0 -0 1 -7 65 255 128512 55296 9223372036854775807 -9223372036854775808 36893488147419103233 ' +
    '-36893488147419103233 0.0 -0.0 1.0 0.5 2.5 -1.25 0.125 99.95 999999.5 1e6 1e21 1.5e-7 0.0001 5e-324 1e400 0.1',
).map(num);
const FORMATTED = [
  ...NUMBERS,
  '',
  'abc',
  'é😀',
  'a"`\n',
  '\udcff',
  null,
  true,
  [1, 'x'],
  { k: set('b', 'a') },
];

export function sprintfCall(random) {
  const optional = (choices) => (random.chance(0.4) ? random.pick(words(choices)) : '');
  const directive = () =>
    `%${textOf(random, [...'+-# 0'], 2)}${optional('1 8 25 *')}${optional('. .0 .1 .3 .20 .*')}` +
    random.pick([...'vvssdqxXboOcUeEfFgGtT%zé']);
  const format = random.pick([
    directive,
    directive,
    () => textOf(random, words('%s %v %d %q a é'), 3),
    () => textOf(random, words('% % % [1] [2] [9] [ ] * . 2 d v s'), 7),
  ])();
  return ['sprintf', format, random.times(random.pick([0, 1, 1, 1, 1, 2, 3]), () => random.pick(FORMATTED))];
}

const ATOMS = words(String.raw`a a b - . \. \- \d \w \s \S \W [ab] [^a] [a-c\d] [-a] [\s.-] [^\w] \/ , _ 1`);
const EXOTIC = words(
  String.raw`é 😀 \b \B \A \z (?i) (?s) (?m) (?U) \pL \p{Greek} [[:digit:]] \Qa.\E \x61 (?P<n>a)`,
);
const BROKEN = words(
  String.raw`( ) [ ] { } * + ? \ \1 [b-a] {2,1} {1001} (?= (?P< [^] [\d-a] [a-\d] {01} {,1} \e`,
);

function pattern(random, depth = 0) {
  const piece = () => {
    if (random.chance(0.04)) return random.pick(BROKEN);
    if (random.chance(0.1)) return random.pick(EXOTIC);
    if (random.chance(0.12)) return random.pick([...'^$|']);
    const isGroup = depth < 2 && random.chance(0.2);
    const atom = isGroup ? `${random.pick(['(', '(?:'])}${pattern(random, depth + 1)})` : random.pick(ATOMS);
    return atom + (random.chance(0.4) ? random.pick(words('* + ? ? {2} {0,2} {1,} *? +?')) : '');
  };
  return random.times(random.below(5), piece).join('');
}

export function regexCall(random) {
  const text = textOf(random, [...'aaabb1-._ \n\vAé😀', '\udcff'], 6);
  const source = pattern(random);
  return withWrongType(
    random,
    random.pick([
      () => ['regex.match', source, text],
      () => ['regex.match', source, text],
      () => ['re_match', source, text],
      () => ['regex.is_valid', source],
      () => ['regex.split', source, text],
      () => ['regex.replace', text, source, textOf(random, words('$ $0 $1 ${1} $n $2x $$ - { }'), 3)],
      () => [
        random.pick(['regex.find_n', 'regex.find_all_string_submatch_n']),
        source,
        text,
        random.below(4) - 1,
      ],
      () => ['regex.template_match', `${random.pick(['', 'a', '.'])}<${source}>`, text, '<', '>'],
    ])(),
  );
}

export function globCall(random) {
  if (random.chance(0.4)) {
    return ['glob.match', textOf(random, words('a a . * * **'), 6), [], textOf(random, [...'aa.b'], 6)];
  }
  const pieces = words('a a b . . : é 😀 * * * ** ? [ab] [!a] [a-c] {a,b} {a*,} {,{.,?}b} \\*');
  const glob = textOf(random, random.chance(0.2) ? [...pieces, ...'[]{},!-\\', '\udcff'] : pieces, 5);
  if (random.chance(0.03)) return ['glob.quote_meta', glob];
  const delimiters = random.pick([[], [], null, [':'], ['.', 'é'], ['😀']]);
  return withWrongType(random, ['glob.match', glob, delimiters, textOf(random, [...'aaab.:é😀*'], 4)]);
}

export function globsMatchCall(random) {
  const terms = words('a a b . a* b* a+ b+ .* .+ [ab] [a-b]* [b-c]+ [] \\.');
  const glob = () => textOf(random, random.chance(0.1) ? [...terms, ...'[]-*+\\'] : terms, 4);
  return ['regex.globs_match', glob(), glob()];
}
