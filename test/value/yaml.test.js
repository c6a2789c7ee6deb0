import t from 'tap';
import { printJson } from '#postern/value/print-json.js';
import { parseYaml } from '#postern/value/yaml.js';

t.test('reads values as OPA does', async (t) => {
  for (const [text, json] of [
    ['[no, yes, on, True, ~, 12:30, 2001-12-14]', '["no","yes","on",true,null,"12:30","2001-12-14"]'],
    ['[0123, 0o17, 089, 1_000, 0x1F, -0b11, 7.50, 1e3, 1e400]', '[83,15,89,1000,31,-3,7.5,1000,"1e400"]'],
    ['[18446744073709551615, 36893488147419103233]', '[18446744073709551615,36893488147419103000]'],
    ['{0x10: a, true: b, 3.14159265358979: c}', '{"16":"a","3.1415927":"c","true":"b"}'],
    ['a: 1\na: 2', '{"a":2}'],
    ['a: &x {b: 1, c: 2}\nd: {b: 5, <<: [*x, {c: 3}]}', '{"a":{"b":1,"c":2},"d":{"b":5,"c":2}}'],
    ['__proto__: {a: 1}\n<<: {constructor: 2}', '{"__proto__":{"a":1},"constructor":2}'],
    [
      '[!!str 1, !!float 1, !!binary aGk=, !own 1, !!timestamp 2001-1-2]',
      '["1",1,"hi","1","2001-01-02T00:00:00Z"]',
    ],
    ['a: 1\n---\nb: 2', '{"a":1}'],
    ['# nothing', 'null'],
    ['\ufeffa: 1\r\nb: 2\rc: 3', '{"a":1,"b":2,"c":3}'],
    ['a: |\n x\n y', '{"a":"x\\ny"}'],
    [
      'a:\n  b: [\n1,\n2\n]\n  c: "x\ny"#note\n  d: e\n    f\ng: 1',
      '{"a":{"b":[1,2],"c":"x y","d":"e f"},"g":1}',
    ],
  ]) {
    t.equal(printJson(parseYaml(text)), json, text);
  }
});

t.test('errors give the cause and its place', async (t) => {
  for (const [text, line, column, problem] of [
    ['a: 1\nb: *x', 2, 4, "unknown anchor 'x'"],
    ['&a [*a]', 1, 5, 'contains itself'],
    ['a:\n\t- b', 2, 1, 'tabs'],
    ['[1,2', 1, 5, "did not find expected ',' or ']'"],
    ['a: 1\n---\nb: [', 3, 5, 'did not find'],
    ["'r''", 1, 5, 'closing quote'],
    ['a: .nan', 1, 4, 'JSON has no .nan'],
    ['[1]: a', 1, 1, 'invalid map key'],
    ['<<: 1', 1, 1, 'map merge requires map'],
    ['a: !!int x', 1, 10, 'cannot decode'],
    ['a: \x01', 1, 4, 'control characters'],
  ]) {
    t.throws(() => parseYaml(text), { code: 'yaml_malformed', line, column, problem }, text);
  }
});

t.test('depth and aliases are bounded', async (t) => {
  t.strictSame(parseYaml('[[[1]]]', 3), [[[1]]]);
  t.throws(() => parseYaml('[[[[]]]]', 3), { code: 'yaml_too_deep' });
  t.throws(() => parseYaml('[&a [[1]], [*a]]', 3), { code: 'yaml_too_deep' });
  t.throws(() => parseYaml('['.repeat(100_000)), { code: 'yaml_too_deep' });
  const doubling = Array.from({ length: 40 }, (_, at) => `k${at + 1}: &a${at + 1} [*a${at}, *a${at}]`);
  t.throws(() => parseYaml(['k0: &a0 x', ...doubling].join('\n')), { code: 'yaml_too_large' });
});
