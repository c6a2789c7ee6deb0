import { ownValue } from '../../../value/object.js';
import { isPlainObject, type PlainObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { compilePattern } from '../regex/pattern.js';
import { type Draft, invalidType, KeywordReader } from './keyword-reader.js';
import { References } from './references.js';
import type { Keywords, Schema, SchemaPattern } from './schema.js';

const STEPS_PER_SCHEMA = 100;

function isSchemaLike(value: Value | undefined): boolean {
  return typeof value === 'boolean' || isPlainObject(value);
}

function draftOf(root: Value): Draft {
  if (!isSchemaLike(root)) throw new BuiltinError('schema is invalid');
  const address = isPlainObject(root) ? ownValue(root, '$schema') : undefined;
  if (address === undefined) return 'any';
  if (typeof address !== 'string') throw new BuiltinError('$schema must be of type string');
  const number = /^http:\/\/json-schema\.org\/draft-0([467])\/schema#?$/.exec(address)?.[1];
  return number ? (Number(number) as Draft) : 'any';
}

/** Checks a schema of draft 4, 6 or 7. Throws `BuiltinError`. */
export function readSchema(context: BuiltinContext, root: Value): Schema {
  return new SchemaReader(context, root).readAll();
}

class SchemaReader {
  readonly #context: BuiltinContext;
  readonly #root: Value;
  readonly #draft: Draft;
  readonly #read = new Map<PlainObject, Keywords>();
  readonly #unresolved: Array<{ from: PlainObject; address: string; reference: { target?: Schema } }> = [];

  constructor(context: BuiltinContext, root: Value) {
    this.#context = context;
    this.#root = root;
    this.#draft = draftOf(root);
  }

  readAll(): Schema {
    const schema = this.#schema(this.#root);
    let references: References | undefined;
    // Reading a target may add to the list.
    for (const { from, address, reference } of this.#unresolved) {
      const target = (references ??= new References(this.#root)).target(from, address);
      if (!isSchemaLike(target)) throw new BuiltinError('Valid Schema must be of type object');
      reference.target = this.#schema(target);
    }
    return schema;
  }

  #schema(value: Value): Schema {
    if (typeof value === 'boolean' && this.#draft !== 4) return value;
    if (!isPlainObject(value)) throw new BuiltinError('Expected: Valid Schema, given: Invalid JSON');
    let keywords = this.#read.get(value);
    if (!keywords) this.#read.set(value, (keywords = this.#keywords(value)));
    return keywords;
  }

  #keywords(object: PlainObject): Keywords {
    this.#context.spend(STEPS_PER_SCHEMA);
    const outer = new KeywordReader(object, this.#draft);
    const usesPlainId = this.#draft === 4 || (this.#draft === 'any' && Object.hasOwn(object, 'id'));
    outer.text(usesPlainId ? 'id' : '$id');
    const badDefinitions = invalidType('Array Of Schemas', 'definitions');
    for (const [, definition] of outer.entries('definitions', badDefinitions.message)) {
      if (!isSchemaLike(definition)) throw badDefinitions;
      this.#schema(definition);
    }
    outer.text('title');
    outer.text('description');
    const address = outer.text('$ref');
    if (address === undefined) return this.#assertions(outer);
    const reference = {};
    this.#unresolved.push({ from: object, address, reference });
    return { ...this.#assertions(new KeywordReader({}, this.#draft)), reference };
  }

  #assertions(reader: KeywordReader): Keywords {
    const list = (name: string): Schema[] => (reader.list(name) ?? []).map((item) => this.#schema(item));
    const optional = (name: string, problem: string = `${name} must be of an object`): Schema | undefined => {
      const value = reader.get(name);
      if (value !== undefined && !isSchemaLike(value)) throw new BuiltinError(problem);
      return value === undefined ? undefined : this.#schema(value);
    };
    const additional = (name: string): Schema | undefined => {
      const value = reader.get(name);
      return typeof value === 'boolean'
        ? value
        : optional(name, invalidType('boolean/Valid Schema', name).message);
    };
    const badPatterns = invalidType('Valid Schema', 'patternProperties').message;
    const pattern = reader.text('pattern');
    const [minimum, exclusiveMinimum] = reader.bounds('minimum', 'exclusiveMinimum');
    const [maximum, exclusiveMaximum] = reader.bounds('maximum', 'exclusiveMaximum');
    return {
      reference: undefined,
      types: reader.types(),
      properties: new Map(
        reader
          .entries('properties', 'Properties must be of type object')
          .map(([name, value]) => [name, this.#schema(value)]),
      ),
      additionalProperties: additional('additionalProperties'),
      patternProperties: reader
        .entries('patternProperties', badPatterns)
        .map(([source, value]) => [
          this.#pattern(source, `Invalid regex pattern '${source}'`),
          this.#schema(value),
        ]),
      propertyNames: optional('propertyNames', badPatterns),
      dependencies: new Map(
        reader
          .entries('dependencies', 'dependencies must be of type object')
          .map(([name, value]) => [name, this.#dependency(value)]),
      ),
      items: this.#items(reader.get('items')),
      additionalItems: additional('additionalItems'),
      multipleOf: reader.multipleOf(),
      minimum,
      exclusiveMinimum,
      maximum,
      exclusiveMaximum,
      length: reader.range('Length'),
      pattern: pattern === undefined ? undefined : this.#pattern(pattern, 'pattern must be a valid regex'),
      format: reader.text('format'),
      propertyCount: reader.range('Properties'),
      required: reader.required(),
      itemCount: reader.range('Items'),
      uniqueItems: reader.flag('uniqueItems'),
      contains: optional('contains', 'Expected: Valid Schema, given: Invalid JSON'),
      constant: reader.get('const'),
      choices: reader.uniqueList('enum'),
      oneOf: list('oneOf'),
      anyOf: list('anyOf'),
      allOf: list('allOf'),
      not: optional('not'),
      condition: optional('if'),
      whenMet: optional('then'),
      otherwise: optional('else'),
    };
  }

  #items(value: Value | undefined): Keywords['items'] {
    if (value === undefined) return undefined;
    if (!(Array.isArray(value) ? value : [value]).every(isSchemaLike))
      throw invalidType('Valid Schema/Array Of Schemas', 'items');
    return Array.isArray(value) ? value.map((item) => this.#schema(item)) : this.#schema(value);
  }

  #dependency(value: Value): Schema | string[] {
    if (isSchemaLike(value)) return this.#schema(value);
    if (Array.isArray(value) && value.every((name) => typeof name === 'string')) return value;
    throw new BuiltinError('Dependency must be of type Schema Or Array Of Strings');
  }

  #pattern(source: string, problem: string): SchemaPattern {
    try {
      const compiled = compilePattern(this.#context, source);
      compiled.validate(this.#context);
      return { source, compiled };
    } catch (error) {
      throw error instanceof BuiltinError ? new BuiltinError(problem) : error;
    }
  }
}
