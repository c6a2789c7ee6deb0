import { createHash, createHmac } from 'node:crypto';
import t from 'tap';
import { DataVersion } from '#postern/value/data-version.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printRego } from '#postern/value/print-rego.js';
import { BOTH_ENGINES, failureOf, openSandbox } from '../support/engines.js';

const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
const unsigned = `${encode({ alg: 'HS256' })}.${encode({ aud: 'shop' })}`;
const token = `${unsigned}.${createHmac('sha256', 's3cret').update(unsigned).digest('base64url')}`;
const digestOfFF = createHash('sha256').update(Buffer.of(0xff, 0x00)).digest('hex');

// The path, the input as JSON text, and the result as Rego prints it.
const ROWS = [
  ['language/go_object', '{"k":[1,"x"]}', String.raw`"got {\"k\": [1, \"x\"]}"`],
  ['language/go_quoted', '{}', String.raw`"role \"ops\""`],
  ['language/go_set', '{}', String.raw`"{\"a\", \"b\"}"`],
  ['language/big_sum', '{"n":36893488147419103233}', '36893488147419103235'],
  ['language/big_equal', '{"a":70000000000000000000001,"b":70000000000000000000002}', 'false'],
  ['language/same_number', '{}', '1'],
  ['language/code_points', '{}', '[3, "😀"]'],
  ['language/globs', '{}', '[false, true]'],
  ['language/anchored', '{"s":"bobcats"}', 'false'],
  ['language/anchored', '{"s":"cat"}', 'true'],
  ['language/zoned', '{}', '[14, 0, 0]'],
  ['language/audience', JSON.stringify({ token, secret: 's3cret' }), '[false, {}, {}]'],
  ['language/partial', '{"names":["x","y"]}', '{"x": true, "y": true}'],
  ['language/positive', '{"s":"many"}', 'false'],
  ['language/falsy', 'false', 'true'],

  ...['false', '0', '""', 'null', '7.0', '1e400', '{"__proto__": {"length": 1}}'].map((text) => [
    'faults/echo',
    text,
    text,
  ]),
  ['faults/echo', undefined, undefined],
  [
    'faults/echo',
    String.raw`["a\u0000\"\\", "\ud83d\ude00", "\ufffd"]`,
    String.raw`["a\x00\"\\", "😀", "�"]`,
  ],

  ['faults/formatted', '["%v %[1]s", ["a"]]', '"a a"'],
  ['faults/formatted', '["%v %v", [null, [1, "b"]]]', String.raw`"null [1, \"b\"]"`],
  ['faults/formatted', '["%f %x %x", [1.5, "hi", 8589934592]]', '"1.500000 6869 200000000"'],
  ['faults/formatted', '["%d", [1000000000000000000000]]', '"1000000000000000000000"'],
  ['faults/pieces', '["(?i)(x)", "aXb"]', '["a", "b"]'],
  ['faults/pieces', String.raw`["[[:digit:]]|\\pL", "-1-é-"]`, '["-", "-", "-"]'],
  ['faults/pieces', '["", "a😀"]', '["a", "😀"]'],
  ['faults/yaml_text', '{"b":[1],"a":2}', String.raw`"a: 2\nb:\n  - 1\n"`],
  ['faults/yaml_value', String.raw`"a: 1\n---\nb: 2\n"`, '{"a": 1}'],
  ['faults/yaml_valid', '5', 'false'],
  ['faults/set_from_host', '"10.0.0.0/31"', '{"10.0.0.0", "10.0.0.1"}'],
  ['faults/bytes_from_host', '"ff00"', `"${digestOfFF}"`],
  ['faults/after_error', '"not a time"', '"went on"'],

  ['faults/keys_in_order', '{"z":1,"é":1,"b":1,"q":1,"a":1}', '["a", "b", "q", "z", "é"]'],
  ['faults/items_in_order', '[9,"x",17,null,1]', '[null, 1, 9, 17, "x"]'],
  ['faults/paths_in_order', '{"z":[1],"b":1,"a":1}', '[[], ["a"], ["b"], ["z"], ["z", 0]]'],
  ['faults/joined_set', '["z","b","q","a"]', '"a,b,q,z"'],
  [
    'faults/templated',
    '{"a":{"z":1,"b":1,"a":1}}',
    String.raw`"{\"a\": 1, \"b\": 1, \"z\": 1} and <undefined>"`,
  ],
  ...['1.1e2', '110.0', '3e-1', '10000000000000000000000'].map((text) => ['faults/is_blocked', text, 'true']),
  ['faults/is_blocked', '111', undefined],
  ['faults/item_at', '{"items":["a","b"],"at":1.0}', '"b"'],
  ['faults/item_at', '{"items":["a","b"],"at":1.5}', undefined],

  ['faults/nested/list/1/deep', '{}', 'true'],
  ['faults/nested/names/a', '{}', '"a"'],
  ['faults/nested/6', '{}', '"number key"'],
];

/** Paths that the type of their rule excludes. A module has no types. */
const EXCLUDED = ['faults/nested/list/2', 'faults/nested/list/length', 'faults/nested/constructor'];

const CONFLICTS = [
  ['faults/rule_conflict', 'complete rules must not produce multiple outputs'],
  ['faults/function_conflict', 'functions must not produce multiple outputs for same inputs'],
  ['faults/key_conflict', 'object keys must be unique'],
];

for (const [engine, open] of BOTH_ENGINES) {
  const ask = open(openSandbox(t));

  await t.test(`${engine}: answers as OPA does from source`, async (t) => {
    for (const [path, input, wanted] of ROWS) {
      const { result } = await ask(path, input && parseJson(input));
      t.equal(result === undefined ? undefined : printRego(result), wanted, `${path} of ${input}`);
    }
  });

  await t.test(`${engine}: a path that cannot exist`, async (t) => {
    for (const path of EXCLUDED) {
      const outcome = await (async () => (await ask(path, {})).result)().catch(({ code }) => code);
      t.equal(outcome, /wasm/i.test(engine) ? undefined : 'rego_type_error', path);
    }
  });

  await t.test(`${engine}: in stored data, a number and its text are one key`, async (t) => {
    const data = new DataVersion({ stored: { 7: 'by text', list: ['a', 'b'] } });
    const found = async (input) => (await ask('faults/stored_at', input, { data })).result;
    t.strictSame(await found(7), { direct: ['by text'], listed: [], copied: [] });
    t.strictSame(await found('1'), { direct: [], listed: ['b'], copied: [] });
  });

  await t.test(`${engine}: strict built-in errors`, async (t) => {
    for (const [path, input, code, message] of [
      ['language/positive', { s: 'many' }, 'eval_builtin_error', /^to_number: .*"many"/],
      ['faults/after_error', 'x', 'eval_builtin_error', /^time.parse_rfc3339_ns: /],
      ['faults/counted', 5, 'eval_type_error', /^count: operand 1 must be/],
    ]) {
      t.match((await failureOf(() => ask(path, input, { strict: true }))).problem, { code, message });
    }
  });

  await t.test(`${engine}: conflicts have OPA's code, message and place`, async (t) => {
    for (const [path, message] of CONFLICTS) {
      const { problem } = await failureOf(() => ask(path, { a: 1, b: 2 }));
      t.match(problem, {
        code: 'eval_conflict_error',
        message,
        location: { file: 'faults.rego', row: Number },
      });
    }
  });

  await t.test(`${engine}: thousands of failures in a row do no harm`, async (t) => {
    const codes = new Set();
    for (let turn = 0; turn < 5000; turn++) {
      codes.add((await failureOf(() => ask('faults/rule_conflict', { a: 1, b: 2 }))).code);
      codes.add((await failureOf(() => ask('faults/after_error', 'x', { strict: true }))).code);
    }
    t.strictSame([...codes], ['eval_conflict_error', 'eval_builtin_error']);
    t.equal((await ask('faults/rule_conflict', { a: 1, b: 1 })).result, 1);
  });

  await t.test(`${engine}: a small input after a large one`, async (t) => {
    t.equal((await ask('language/length', { s: 'é'.repeat(8_000_000) })).result, 8_000_000);
    t.equal((await ask('language/length', { s: 'abc' })).result, 3);
  });

  await t.test(`${engine}: only answers that read the world are uncacheable`, async (t) => {
    t.equal((await ask('faults/formatted', ['%d', [1]])).cacheable, true);
    t.equal((await ask('faults/now', {})).cacheable, false);
  });
}
