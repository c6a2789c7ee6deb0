import { objectFromEntries } from '#postern/value/object.js';
import { num, set } from './builtin-oracle.js';
import { textOf, withWrongType, words } from './text-calls.js';

// Each export makes one random call, `[name, ...operands]`, of a family of built-ins.

const AWKWARD = [
  ...'aab  \n\n01:-#\'"<é😀\t_.,[?\\\u2028\u00a0',
  ...words('no null true 1e3 0x 2001-01-02 --- 12:30'),
];
const NUMBERS = words(
  '0 -0 7 1.0 -0.0 1.5 1e3 1e6 1234567.5 1e-5 1e21 18446744073709551615 36893488147419103233',
).map(num);

function valueOf(random, depth = 0) {
  const text = () => textOf(random, random.chance(0.05) ? [...AWKWARD, ...'\r\0\x7f\ufeff'] : AWKWARD, 4);
  if (depth > 2 || random.chance(0.5)) {
    return random.chance(0.7) ? text() : random.pick([null, true, ...NUMBERS]);
  }
  const items = random.times(random.below(4), () => valueOf(random, depth + 1));
  const key = () => (random.chance(0.5) ? text() : textOf(random, [...'aB_0019'], 3));
  return random.chance(0.5) ? objectFromEntries(items.map((item) => [key(), item])) : items;
}

export function marshalCall(random) {
  const options = Object.entries({ pretty: random.chance(0.5), indent: ' \n', prefix: '$&', other: 1 });
  return random.pick([
    () => ['yaml.marshal', valueOf(random)],
    () => ['yaml.marshal', valueOf(random)],
    () => ['json.marshal', valueOf(random)],
    () => [
      'json.marshal_with_options',
      valueOf(random),
      Object.fromEntries(options.filter(() => random.chance(0.3))),
    ],
  ])();
}

export function jsonCall(random) {
  const pieces = [
    ' ',
    '\n',
    ...words(String.raw`{ } [ ] , : " "a" "a": 1 0 - . e 7.0 true nul null \ \u \ud83d é {"k":[1]}`),
  ];
  return withWrongType(random, [
    random.pick(['json.unmarshal', 'json.unmarshal', 'json.is_valid']),
    textOf(random, pieces, 5),
  ]);
}

export function binaryCall(random) {
  const names =
    'base64.encode base64.decode base64.is_valid base64url.encode base64url.encode_no_pad base64url.decode';
  const pieces = words('YWJj YQ YWI a f 0 C3 = == \n + / - _ é');
  return withWrongType(random, [
    random.pick(words(`${names} hex.encode hex.decode`)),
    textOf(random, pieces, 4),
  ]);
}

export function urlCall(random) {
  const pieces = [' ', ...words('a B 1 80 : : / // ? # @ % %2F %25 %41 %c3%a9 %z é ] . * + & = = ; < \\')];
  const text = () => textOf(random, pieces, 5);
  const start = random.pick(['', '//', 'http://', 'X+y://', 'http://[::1]', '//u@[fe80::1%25e]', 'a:']);
  return withWrongType(
    random,
    random.pick([
      () => ['uri.parse', start + text()],
      () => [random.pick(['uri.parse', 'uri.is_valid']), start + text()],
      () => [random.pick(words('urlquery.encode urlquery.decode urlquery.decode_object')), text()],
      () => [
        'urlquery.encode_object',
        { [text()]: text(), [text()]: [text(), text()], k: set(text(), text()) },
      ],
    ])(),
  );
}

export function uuidCall(random) {
  const hex = (count) => random.times(count, () => random.pick([...'0123456789abcDEF'])).join('');
  const uuid = `${hex(8)}-${hex(4)}-${random.below(8)}${hex(3)}-${hex(4)}-${hex(random.chance(0.1) ? 11 : 12)}`;
  return ['uuid.parse', random.pick([uuid, `{${uuid}}`, `URN:uuid:${uuid}`, uuid.replaceAll('-', '')])];
}

const YAML_SCALARS = words(
  String.raw`a no ~ true 0123 089 0o17 0x1F -0b11 1_000 1.50 .5 1e3 1e400 .inf 18446744073709551616 2001-01-02 12:30 ` +
    String.raw`"q\t" 'it''s' *x << __proto__ é`,
);

function flowYaml(random, depth) {
  const prefix = random.chance(0.15) ? random.pick(['&x ', '&x ', '!!str ', '!!float ', '!own ']) : '';
  if (depth > 2 || random.chance(0.7)) {
    const scalar = random.pick(YAML_SCALARS);
    return scalar === '*x' ? `${scalar} ` : prefix + scalar;
  }
  const isMap = random.chance(0.5);
  const item = () => (isMap ? `${flowYaml(random, 3)}: ` : '') + flowYaml(random, depth + 1);
  const items = random.times(random.below(3), item).join(random.pick([', ', ',\n', ', #c\n ']));
  return prefix + (isMap ? `{${items}}` : `[${items}]`);
}

function blockYaml(random, margin) {
  const inner = `${margin}  `;
  const value = () =>
    random.pick([
      () => `{k: 0, <<: ${random.pick(['*base', '[{b: 1, a: 0}, *base]', '1'])}}`,
      () => flowYaml(random, 0),
      () => `"a\n${random.pick(['', inner])}b"`,
      () => `${random.pick(words('| |- |+ > >-'))}\n${inner}a\n${inner}b${random.pick(['', '\n'])}`,
      () => (margin.length < 4 ? `\n${blockYaml(random, inner)}` : ''),
    ])();
  const isMap = random.chance(0.7);
  const keys = words('a b 1.5 true');
  const line = (at) => `${margin}${isMap ? `${random.pick(keys)}${at || ''}:` : '-'} ${value()}`;
  return random.times(1 + random.below(3), line).join('\n');
}

export function yamlCall(random) {
  const text = `base: &base {a: &x 1, k: 2}\nrest:\n${blockYaml(random, ' ')}${random.pick(['', '\n', '\n---\nb: 1'])}`;
  return [random.pick(['yaml.unmarshal', 'yaml.unmarshal', 'yaml.is_valid']), text];
}
