import t from 'tap';
import { builtins } from '#postern/rego/builtins/registry.js';
import { objectFromEntries } from '#postern/value/object.js';
import { parseJson } from '#postern/value/parse-json.js';
import { builtinContext, callBuiltin, checkOutcomes, num, set } from '../../support/builtin-oracle.js';

const typeError = (message) => `eval_type_error: ${message}`;
const failure = (message) => `eval_builtin_error: ${message}`;

t.test('whole numbers are exact', async (t) => {
  checkOutcomes(t, [
    [['plus', num('36893488147419103233'), 2], '36893488147419103235'],
    [['plus', 9007199254740991, 2], '9007199254740993'],
    [['mul', 94906267, 94906267], '9007199515875289'],
    [['mul', num('7.0'), 1], '7'],
    [['mul', 0, -1], '0'],
    [['minus', num('1e30'), 1], '9'.repeat(30)],
    [['rem', -7, 2], '-1'],
    [['sum', [9007199254740991, 2, -2]], '9007199254740991'],
    [['product', set(num('100000000000000000000001'), 3)], '300000000000000000000003'],
    [['bits.lsh', 1, 64], '18446744073709551616'],
    [['bits.and', 2 ** 40 + 1, -1], '1099511627777'],
    [['format_int', -10.9, 16], '"-a"'],
    [
      ['numbers.range', 9007199254740991, num('9007199254740993')],
      '[9007199254740991, 9007199254740992, 9007199254740993]',
    ],
    [['numbers.range_step', 5, 0, 2], '[5, 3, 1]'],
  ]);
});

t.test("fractions have OPA's digits", async (t) => {
  checkOutcomes(t, [
    [['plus', 0.1, 0.2], '0.3'],
    [['minus', 0.3, 0.1], '0.20000000000000000002'],
    [['div', 1, 3], '0.33333333333333333334'],
    [['div', 1, 100000], '1e-05'],
    [['div', 0, -1], '-0'],
    [['plus', 1234567.5, 0], '1.2345675e+06'],
    [['product', [0.1, 3]], '0.30000000000000004'],
    [['abs', num('4029093029473018927783')], '4029093029473018927800'],
    [['round', -2.5], '-3'],
    [['floor', -1.5], '-2'],
    [['ceil', -0.5], '1'],
    [['div', 1, num('0.0')], failure('divide by zero')],
    [['rem', 1.5, 1], failure('modulo on floating-point number')],
  ]);
});

t.test('to_number reads what Go reads, and gives valid JSON', async (t) => {
  const texts = {
    '007': '7',
    '+1': '1',
    '.5': '0.5',
    '5.': '5',
    '1_000': '1000',
    '0x1p4': '16',
    '1.50': '1.50',
  };
  checkOutcomes(t, [
    ...Object.entries(texts).map(([text, number]) => [['to_number', text], number]),
    [['to_number', '0x10'], failure('strconv.ParseFloat: parsing "0x10": invalid syntax')],
    [['to_number', '1e400'], failure('strconv.ParseFloat: parsing "1e400": value out of range')],
    [['to_number', 'NaN'], typeError('operand 1 must be valid number string but got string')],
  ]);
});

t.test('values are equal and ordered by what they are, not how they are written', async (t) => {
  checkOutcomes(t, [
    [['equal', num('70000000000000000000001'), num('70000000000000000000002')], 'false'],
    [['lt', 0.1, num('0.10000000000000000000001')], 'true'],
    [['equal', [num('-0'), num('1e2')], [0, 100]], 'true'],
    [['count', set(3, num('3.0'))], '1'],
    [['count', 'a😀é'], '3'],
    [
      ['sort', [set(), {}, [], '😀', '\uff5e', 1, true, null]],
      '[null, true, 1, "\uff5e", "😀", [], {}, set()]',
    ],
    [['internal.member_2', 1, { a: num('1.0') }], 'true'],
    [['internal.member_3', num('1.0'), 'b', ['a', 'b']], 'true'],
    [['max', []], 'undefined'],
  ]);
});

t.test('collections', async (t) => {
  const patch = (target, ...operations) => ['json.patch', target, operations];
  checkOutcomes(t, [
    [['array.slice', [1, 2, 3], -1, 2], '[1, 2]'],
    [['array.flatten', [[1, [2]], 3]], '[1, [2], 3]'],
    [['intersection', set(set(1, 2), set(2, 3))], '{2}'],
    [['minus', set(1), 1], typeError('operand 2 must be set but got number')],
    [['sum', ['a']], typeError('operand 1 must be array of numbers but got array containing string')],
    [['object.get', { a: [null] }, ['a', 0], 'none'], 'null'],
    [
      ['object.union_n', [{ a: { b: 1 } }, { a: 1 }, { a: { c: 1 } }, { a: { d: 1 } }]],
      '{"a": {"c": 1, "d": 1}}',
    ],
    [['object.subset', { a: [1, 2, 3] }, { a: [2, 3] }], 'true'],
    [
      [
        'equal',
        callBuiltin(
          'object.remove',
          objectFromEntries([
            [1, 1],
            ['a', 2],
          ]),
          [1],
        ),
        { a: 2 },
      ],
      'true',
    ],
    [['json.filter', { a: [1, { b: 2, c: 3 }], d: 4 }, ['a/1/b']], '{"a": [{"b": 2}]}'],
    [['json.remove', { 'a/b': 1, c: 2 }, ['/a~1b']], '{"c": 2}'],
    [
      patch([{}, 'a'], { op: 'add', path: '0', value: 1 }, { op: 'move', from: '2', path: '1/x' }),
      '[1, {"x": "a"}]',
    ],
    [patch({}, { op: 'remove', path: '' }), failure('the whole document has been removed')],
    [['graph.reachable', { a: ['b'], b: ['a', 'x'], c: [] }, ['a']], '{"a", "b"}'],
    [['graph.reachable_paths', { a: ['b', 'c'], b: ['a'], c: [] }, ['a']], '{["a", "b"], ["a", "c"]}'],
  ]);
});

t.test('inherited names are ordinary keys', async (t) => {
  const hostile = parseJson('{"__proto__": {"admin": true}}');
  checkOutcomes(t, [
    [['object.get', {}, 'constructor', 0], '0'],
    [['object.get', { a: [] }, ['a', 'length'], 0], '0'],
    [['object.filter', {}, ['__proto__', 'toString']], '{}'],
    [['object.union', {}, hostile], '{"__proto__": {"admin": true}}'],
    [
      ['json.patch', {}, [{ op: 'add', path: '__proto__/admin', value: true }]],
      failure('path "__proto__" does not exist in object term {}'),
    ],
    [['graph.reachable', {}, ['constructor']], 'set()'],
  ]);
  t.equal({}.admin, undefined);
});

t.test('units and versions', async (t) => {
  checkOutcomes(t, [
    [['units.parse', '500m'], '0.5000000000'],
    [['units.parse', '1.5Ki'], '1536'],
    [['units.parse_bytes', '1.1KiB'], '1126'],
    [['units.parse', '1e9999999'], failure('units.parse: exponent too large')],
    [['semver.compare', '1.0.0-rc.10', 'v1.0.0-rc.9+build'], '1'],
    [['semver.compare', '1.0.0-99999999999999999999', '1.0.0-100000000000000000000'], '-1'],
    [['semver.is_valid', '01.0.0'], 'false'],
  ]);
});

t.test('rand.intn gives one number for each key in an evaluation', async (t) => {
  const context = builtinContext();
  const draw = (key) => builtins.get('rand.intn')(context, key, -(2 ** 52));
  t.equal(draw('a'), draw('a'));
  t.not(draw('a'), draw('b'));
  t.ok(draw('a') >= 0 && draw('a') < 2 ** 52);
  t.equal(context.cacheable, false);
});

t.test('trace and opa.runtime reach the host', async (t) => {
  const notes = [];
  const context = builtinContext({
    host: { trace: (note) => notes.push(note), runtimeInfo: () => ({ env: {} }) },
  });
  t.equal(builtins.get('trace')(context, 'here'), true);
  t.strictSame([notes, builtins.get('opa.runtime')(context)], [['here'], { env: {} }]);
});

t.test('small operands cannot ask for unbounded work', async (t) => {
  const ladder = Object.fromEntries(
    Array.from({ length: 60 }, (_, at) => [`v${at}`, [`v${at + 1}`, `v${at + 2}`]]),
  );
  for (const [name, ...operands] of [
    ['numbers.range', 0, 1e15],
    ['bits.lsh', 1, 1e12],
    ['plus', num('1e999999999'), 1],
    ['div', 1, num('1e-999999999')],
    ['format_int', num('1e999999999'), 2],
    ['product', Array(2000).fill(num('1e-999'))],
    ['graph.reachable_paths', ladder, ['v0']],
  ]) {
    const context = builtinContext({ budget: { maxValueBytes: 100_000 } });
    t.throws(() => builtins.get(name)(context, ...operands), { code: 'eval_memory_error' }, name);
  }
});
