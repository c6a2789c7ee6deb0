import t from 'tap';
import { builtins } from '#postern/rego/builtins/registry.js';
import { TrialExceeded } from '#postern/rego/runtime/evaluation-context.js';
import {
  builtinContext,
  callBuiltin,
  checkOutcomes,
  differencesFromOpa,
  opaOutcomes,
  outcomeOf,
} from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';

const SCHEMA =
  'type Query { a(i: Int, f: Float, s: S, o: O, e: E, l: [Int!]): Int q: Query u: U } scalar S input O { x: Int! } enum E { X } union U = Query';

const VALID_QUERIES = [
  '',
  '{a}',
  '{b: a(i: 99999999999, f: 1, s: {a: 1}, l: 1)}',
  '{a(o: {x: 1}, e: X, l: [1, 2], i: null)}',
  '{__typename __schema {description}}',
  'query Q($v: Int = 1) {a(i: $v) @skip(if: true)}',
  '{...F u {... on Query {a}}} fragment F on Query {a}',
  '{... @defer {a}}',
];
const INVALID_QUERIES = [
  '{z}',
  '{q}',
  '{a {b}}',
  'mutation {a}',
  '{a} {a}',
  '{x: a x: q {a}}',
  '{a(z: 1)}',
  '{a(i: "x")}',
  '{a(i: 1.5)}',
  '{a(e: "X")}',
  '{a(o: {})}',
  '{a(l: [null])}',
  '{a(i: $x)}',
  'query($v: Int) {a}',
  'query($v: String) {a(i: $v)}',
  '{a @x}',
  '{...F}',
  'fragment F on Query {a}',
  '{...F} fragment F on Query {...F}',
  '{a(i: 99999999999999999999)}',
];
const VALID_SCHEMAS = [
  '',
  SCHEMA,
  'scalar A',
  'extend type A {a: Int}',
  'extend scalar Int @specifiedBy(url: "a")',
  'directive @skip on FIELD',
  'input A @oneOf {a: Int!}',
  'type A {a: Int @deprecated(reason: 1)}',
  'type A {a(x: Int! @deprecated): __Type}',
  'interface I {a: Int} type A implements I {a: Int!}',
  'type A {a(x: Int = "s"): Int}',
];
const INVALID_SCHEMAS = [
  'type A',
  'type A {a: Z}',
  'type A {a: Int a: Int}',
  'type __A {a: Int}',
  'type A {__a: Int}',
  'enum A {X X}',
  'enum A {true}',
  'union A',
  'union A = Int',
  'scalar Int',
  'scalar A @x',
  'scalar A @skip(if: true)',
  'scalar A @specifiedBy(url: null)',
  'directive @a(x: Int @a) on ARGUMENT_DEFINITION',
  'type A {a(x: A): Int}',
  'input A {a: A!}',
  'schema {query: Int}',
  'input Query {a: Int}',
  'type A {a: Int} extend enum A {X}',
  'interface I {a: Int!} type A implements I {a: Int}',
  'type A implements Int {a: Int}',
];

t.test('verdicts', async (t) => {
  for (const query of VALID_QUERIES) t.equal(callBuiltin('graphql.is_valid', query, SCHEMA), true, query);
  for (const query of INVALID_QUERIES)
    t.same(callBuiltin('graphql.parse_and_verify', query, SCHEMA), [false, {}, {}], query);
  for (const schema of VALID_SCHEMAS) t.equal(callBuiltin('graphql.schema_is_valid', schema), true, schema);
  for (const schema of INVALID_SCHEMAS)
    t.equal(callBuiltin('graphql.schema_is_valid', schema), false, schema);
});

t.test('trees go back in as they came out', async (t) => {
  const trees = callBuiltin(
    'graphql.parse',
    'query Q($v: [Int!] = [1]) {b: a(l: $v, o: {x: 1}, s: """x""") @skip(if: true)}',
    SCHEMA,
  );
  t.has(trees[0].Operations[0], { Name: 'Q', Operation: 'query', SelectionSet: [{ Alias: 'b', Name: 'a' }] });
  t.strictSame(callBuiltin('graphql.parse', ...trees), trees);
  for (const tree of [
    { Operations: 1 },
    { Operations: [null] },
    { Operations: [{ SelectionSet: [{ Name: 'a b' }] }] },
    1,
  ])
    t.equal(callBuiltin('graphql.is_valid', tree, SCHEMA), false);
});

t.test('costly queries', async (t) => {
  checkOutcomes(t, [
    [
      ['graphql.parse_query', '{a'.repeat(50_000)],
      'eval_builtin_error: the GraphQL document is nested too deeply',
    ],
  ]);
  const doubling = Array.from(
    { length: 60 },
    (_, at) => `fragment F${at} on __Schema {...F${at + 1} ...F${at + 1}}`,
  );
  const query = `{__schema {...F0}} ${doubling.join(' ')} fragment F60 on __Schema {description}`;
  t.equal(callBuiltin('graphql.is_valid', query, SCHEMA), true, 'not every path through fragments is walked');
  const trial = builtinContext({ budget: { isTrial: true } });
  t.throws(
    () => builtins.get('graphql.is_valid')(trial, `{${'a '.repeat(500)}}`, SCHEMA),
    new TrialExceeded(),
  );
});

t.test('the same as OPA', needs({ opa }), async (t) => {
  const queries = [...VALID_QUERIES, ...INVALID_QUERIES];
  const schemas = [...VALID_SCHEMAS, ...INVALID_SCHEMAS];
  const commented =
    '#0\n"d" #1\ntype A {#2\n"""d""" #3\na(#4\nx: Int = 1): [Int!]! #5\n} #6\nextend type A {b: Int} directive @a repeatable on FIELD schema {#7\nquery: A} #8';
  const calls = [
    ...queries.map((query) => ['graphql.is_valid', query, SCHEMA]),
    ...schemas.map((schema) => ['graphql.schema_is_valid', schema]),
    ...[
      ...VALID_SCHEMAS,
      commented,
      '{a}',
      'type A {}',
      'type A {a}',
      'extend',
      '"d" extend type A @a',
      'union A = |',
      1,
    ].map((text) => ['graphql.parse_schema', text]),
    ...[
      '{a',
      '{}',
      '{a()}',
      'type A {a: Int}',
      '"d" {a}',
      'query($a: A = $b) {a}',
      'fragment F A',
      '{a(b: )}',
      '{a "s"}',
      '{a ? }',
      '{a(x: "abc)}',
      '{a(x: 01)}',
    ].map((text) => ['graphql.parse_query', text]),
    ...['mutation {a}', '{a(i: $x)}', '{a @x}', 1].map((query) => ['graphql.parse', query, SCHEMA]),
    ['graphql.parse', '{a}', 1],
  ];
  t.same(differencesFromOpa(calls), []);

  // Only the newest releases of OPA give each operation, fragment and variable an empty description.
  const parses = [
    ...queries,
    '#0\nquery Q(#1\n$a: Int) {#2\na(#3\nb: #4\n{#5\nc: ["\\u00e9", """ x """]}) #6\n...G}',
  ].map((text) => ['graphql.parse_query', text]);
  t.same(
    parses.map(outcomeOf),
    opaOutcomes(parses).map((outcome) => outcome.replaceAll('"Description": "", ', '')),
  );
});
