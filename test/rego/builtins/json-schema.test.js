import t from 'tap';
import { printRego } from '#postern/value/print-rego.js';
import {
  callBuiltin,
  checkOutcomes,
  differencesFromOpa,
  num,
  opaOutcomes,
} from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';
import { seededRandom } from '../../support/random.js';

const json = JSON.stringify;
const matches = (document, schema) => callBuiltin('json.match_schema', json(document), schema)[0];
const draft = (number, schema) => ({ $schema: `http://json-schema.org/draft-0${number}/schema#`, ...schema });

t.test('errors name the field', async (t) => {
  const desc = 'Invalid type. Expected: integer, given: string';
  t.same(
    callBuiltin('json.match_schema', { a: ['x'] }, { properties: { a: { items: { type: 'integer' } } } }),
    [false, [{ desc, error: `a.0: ${desc}`, field: 'a.0', type: 'invalid_type' }]],
  );
});

t.test('a hostile schema stays data', async (t) => {
  t.notOk(matches(`${'a'.repeat(5000)}!`, { pattern: '^(a+)+$' }), 'patterns do not backtrack');
  t.notOk(matches({}, { required: ['constructor'] }));
  t.notOk(matches(JSON.parse('{"__proto__":1}'), '{"properties":{"__proto__":{"type":"string"}}}'));
  checkOutcomes(t, [
    [
      ['json.verify_schema', { $ref: 'http://127.0.0.1:1/s' }],
      '[false, "jsonschema: remote reference loading disabled: http://127.0.0.1:1/s"]',
    ],
    [
      ['json.verify_schema', { $ref: '#/constructor' }],
      `[false, "jsonschema: Object has no key 'constructor'"]`,
    ],
    [
      ['json.match_schema', {}, { allOf: [{ $ref: '#' }] }],
      'eval_builtin_error: the schema applies more than 1200 levels deep',
    ],
    [['json.match_schema', '1e999999999', { multipleOf: 8 }], '[true, []]'],
  ]);
});

t.test('numbers are exact', async (t) => {
  t.ok(matches(0.3, { multipleOf: 0.1 }));
  t.notOk(callBuiltin('json.match_schema', '9007199254740993', { maximum: num('9007199254740992') })[0]);
});

const FORMAT_SAMPLES = [
  '',
  '2024-02-29',
  '2023-02-29',
  '12:00:00',
  '1:00:00Z',
  '24:00:00',
  '2024-01-01T00:00:00.5+01:00',
  '2024-01-01T00:00:00',
  'a.test',
  '-a.test',
  'a..b',
  'u@a.test',
  'U <u@a.test>',
  'u.@a',
  '"a b"@c',
  '1.2.3.4',
  '01.2.3.4',
  '::1',
  '::1.2.3.4',
  'a://b/{c}',
  'a://b/{c',
  '/a~1',
  '/a~',
  '0#',
  '01',
  'a\\b',
  '%',
  '(',
  '123E4567-e89b-12d3-a456-426614174000',
];
const FORMATS =
  'date time date-time hostname email ipv4 ipv6 uri uri-reference uri-template uuid regex json-pointer relative-json-pointer other'.split(
    ' ',
  );
const KEYWORDS =
  `type properties patternProperties additionalProperties propertyNames dependencies definitions items additionalItems contains
  required enum const pattern format title id $id $schema minLength maxItems minProperties minimum exclusiveMinimum multipleOf uniqueItems anyOf not if then`.split(
    /\s+/,
  );

t.test('the same as OPA', needs({ opa }), async (t) => {
  const values = [
    1,
    -1,
    1.5,
    'a',
    '(',
    true,
    null,
    [],
    [1],
    ['a', 'a'],
    {},
    { a: 1 },
    { a: {} },
    { a: ['b'] },
  ];
  const referring = [
    {
      definitions: { 'a/b c': { type: 'string' } },
      properties: { a: { $ref: '#/definitions/a~1b%20c', minimum: 5 } },
    },
    { properties: { a: { $ref: '#' } }, type: 'object' },
    { $defs: { s: [{ type: 'null' }] }, $ref: '#/$defs/s/0' },
    { definitions: { s: { $id: '#s', type: 'string' } }, additionalProperties: { $ref: '#s' } },
  ];
  const calls = [
    ...KEYWORDS.flatMap((keyword) => values.map((value) => ['json.verify_schema', { [keyword]: value }])),
    ...[4, 6, 7].flatMap((number) =>
      [
        { minimum: 1, exclusiveMinimum: true },
        { exclusiveMaximum: 1 },
        { const: 2 },
        { if: {}, else: { type: 'null' } },
      ].map((schema) => ['json.match_schema', '1', draft(number, schema)]),
    ),
    ...['', 'x', '1', 'true', [], 1, null].flatMap((operand) => [
      ['json.verify_schema', operand],
      ['json.match_schema', operand, {}],
      ['json.match_schema', {}, operand],
    ]),
    ...FORMATS.flatMap((format) =>
      FORMAT_SAMPLES.map((text) => ['json.match_schema', json(text), { format }]),
    ),
    ...['100000', '1000000', '1234567.5', '0.0001', '0.00001', '1e21', '2.50'].map((bound) => [
      'json.match_schema',
      '0',
      { minimum: num(bound) },
    ]),
    ...referring.map((schema) => ['json.match_schema', { a: 1 }, schema]),
  ];
  t.same(differencesFromOpa(calls), []);
});

t.test('random schemas give the errors of OPA', needs({ opa }), async (t) => {
  const { below, pick, times } = seededRandom(3);
  const document = (depth) =>
    pick([
      () => pick([null, true, 0, 1, 2.5, 6, '', 'a', 'bé']),
      ...(depth > 0
        ? [
            () => times(below(4), () => document(depth - 1)),
            () => Object.fromEntries(times(below(3), () => [pick([...'abc']), document(depth - 1)])),
          ]
        : []),
    ])();
  const keyword = (inner) =>
    pick([
      () => ['type', pick(['integer', 'number', 'string', 'array', 'object', ['null', 'boolean']])],
      () => [
        pick([
          'minimum',
          'exclusiveMaximum',
          'multipleOf',
          'maxLength',
          'minItems',
          'maxItems',
          'minProperties',
        ]),
        1 + below(2),
      ],
      () =>
        pick([
          ['required', ['a', 'b']],
          ['uniqueItems', true],
          ['pattern', '^a'],
          ['enum', [1, 'a', []]],
          ['const', document(1)],
          ['dependencies', { a: ['c'] }],
        ]),
      () => [
        pick([
          'not',
          'if',
          'then',
          'else',
          'items',
          'additionalItems',
          'contains',
          'additionalProperties',
          'propertyNames',
        ]),
        inner(),
      ],
      () => [pick(['anyOf', 'oneOf', 'allOf', 'items']), times(1 + below(2), inner)],
      () => [pick(['properties', 'patternProperties', 'dependencies']), { [pick([...'ab'])]: inner() }],
    ])();
  const schema = (depth) =>
    depth === 0
      ? below(2) === 0
      : Object.fromEntries(times(1 + below(3), () => keyword(() => schema(depth - 1))));
  const calls = times(600, () => ['json.match_schema', json(document(2)), schema(3)]);
  // OPA goes through an object's properties in no fixed order.
  const errorsIn = (outcome) => (outcome.match(/"error": ".*?", "field"/g) ?? []).toSorted().join();
  const differing = opaOutcomes(calls).flatMap((theirs, at) => {
    const ours = printRego(callBuiltin(...calls[at]));
    return errorsIn(ours) === errorsIn(theirs)
      ? []
      : [{ call: json(calls[at]), ours: errorsIn(ours), opa: errorsIn(theirs) }];
  });
  t.same(differing, []);
});
