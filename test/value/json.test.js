import t from 'tap';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';

t.test('numbers keep their text', async (t) => {
  for (const number of [
    '7.0',
    '1e3',
    '-0',
    '1.50',
    '0.0000001',
    '36893488147419103233',
    '9007199254740993',
    '0.1',
  ]) {
    for (const text of [number, `[${number}]`, `{"a":${number},"b":[1,${number},${number}]}`]) {
      t.equal(printJson(parseJson(text)), text);
    }
  }
});

t.test('printing sorts keys and escapes as OPA does', async (t) => {
  t.equal(
    printJson(parseJson('{"b":"<&>","10":1,"9":"\\ud800"}')),
    '{"10":1,"9":"\ufffd","b":"\\u003c\\u0026\\u003e"}',
  );
  t.equal(printJson({ a: [1], b: {} }, { indent: '  ' }), '{\n  "a": [\n    1\n  ],\n  "b": {}\n}');
});

t.test('__proto__ is an ordinary key on both paths', async (t) => {
  for (const text of ['{"__proto__":{"x":1}}', '{"__proto__":{"x":1.0}}'])
    t.equal(printJson(parseJson(text)), text);
});

t.test('faults are named', async (t) => {
  t.throws(() => parseJson('{"a":1} x'), { code: 'json_trailing_text', offset: 8 });
  t.throws(() => parseJson('{"a":01}'), { code: 'json_malformed', offset: 6 });
  t.throws(() => parseJson('"a'), { code: 'json_malformed' });
  t.throws(() => parseJson('['.repeat(1001) + ']'.repeat(1001)), { code: 'json_too_deep' });
  t.equal(parseJson('['.repeat(1000) + ']'.repeat(1000)).length, 1);
  t.equal(parseJson(`"${'['.repeat(2000)}"`).length, 2000);
});
