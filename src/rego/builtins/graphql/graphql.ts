import type { DocumentNode, GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { printJson } from '../../../value/print-json.js';
import { isObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { Builtin, BuiltinFamily } from '../builtin.js';
import { unlessFailing } from '../failures.js';
import { operandTypeError, stringOperand } from '../operands.js';
import { buildSchema } from './build-schema.js';
import { checkQuery } from './check-query.js';
import { queryDocument, schemaDocument } from './from-value.js';
import { withLibrary } from './library.js';
import { parseDocument } from './parse.js';
import { queryValue, schemaValue } from './to-value.js';

interface LoadedSchema {
  readonly schema: GraphQLSchema;
  readonly tree: Value;
}

const STEPS_PER_SCHEMA = 20_000;
const STEPS_PER_SCHEMA_CHARACTER = 100;

const schemasBySource = new LRUCache<string, LoadedSchema>({
  max: 32,
  maxSize: 2 ** 22,
  sizeCalculation: (_schema, source) => source.length,
});

/** An operand is GraphQL text, or a syntax tree. */
function checkOperand(operand: Value, position: number): void {
  if (typeof operand !== 'string' && !isObject(operand))
    throw operandTypeError(position, operand, 'string', 'object');
}

function queryOperand(context: BuiltinContext, operand: Value): DocumentNode {
  checkOperand(operand, 0);
  return typeof operand === 'string' ? parseDocument(context, operand, 'query') : queryDocument(operand);
}

function schemaOperand(context: BuiltinContext, operand: Value): LoadedSchema {
  checkOperand(operand, 1);
  const isText = typeof operand === 'string';
  const source = isText ? `text ${operand}` : printJson(operand);
  let loaded = schemasBySource.get(source);
  if (loaded) return loaded;
  context.spend(STEPS_PER_SCHEMA + source.length * STEPS_PER_SCHEMA_CHARACTER);
  const document = isText ? parseDocument(context, operand, 'schema') : schemaDocument(operand);
  loaded = { schema: buildSchema(document), tree: schemaValue(document) };
  schemasBySource.set(source, loaded);
  return loaded;
}

function parseBoth(
  context: BuiltinContext,
  query: Value,
  schemaSource: Value,
): [query: Value, schema: Value] {
  const document = queryOperand(context, query);
  const { schema, tree } = schemaOperand(context, schemaSource);
  checkQuery(context, document, schema);
  return [queryValue(document), tree];
}

/** With a `fallback`, the built-in gives that in place of an error. */
function builtin(work: Builtin, fallback?: Value): Builtin {
  const run: Builtin = (context, ...operands) => withLibrary(context, () => work(context, ...operands));
  return fallback === undefined ? run : (...given) => unlessFailing(() => run(...given)) ?? fallback;
}

export const graphql: BuiltinFamily = {
  'graphql.parse': builtin(parseBoth),
  'graphql.parse_and_verify': builtin(
    (context, query, schema) => [true, ...parseBoth(context, query, schema)],
    [false, {}, {}],
  ),
  'graphql.is_valid': builtin((context, query, schema) => {
    checkQuery(context, queryOperand(context, query), schemaOperand(context, schema).schema);
    return true;
  }, false),
  'graphql.schema_is_valid': builtin((context, schema) => Boolean(schemaOperand(context, schema)), false),
  'graphql.parse_query': builtin((context, text) =>
    queryValue(parseDocument(context, stringOperand(text, 1), 'query')),
  ),
  'graphql.parse_schema': builtin((context, text) =>
    schemaValue(parseDocument(context, stringOperand(text, 1), 'schema')),
  ),
};
