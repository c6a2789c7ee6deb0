import { ownValue } from '../../value/object.js';
import { printRego } from '../../value/print-rego.js';
import { isPlainObject, type PlainObject, typeName, type Value } from '../../value/value.js';
import type { Term } from './ast.js';
import { Cursor, Mismatch } from './cursor.js';
import { readTerm } from './terms.js';

/** What is wrong with a METADATA block. A `shape` fault is a YAML value of the wrong type. */
export class FieldFault {
  readonly message: string;
  readonly kind: 'shape' | 'content';

  constructor(message: string, kind: FieldFault['kind'] = 'content') {
    this.message = message;
    this.kind = kind;
  }
}

type FieldReader = (value: Value, name: string) => Value;

function wrongShape(name: string, wanted: string, got: Value): FieldFault {
  return new FieldFault(`yaml: ${name} must be ${wanted}, not ${typeName(got)}`, 'shape');
}

/** YAML may have read the text as a number or a boolean. */
function text(value: Value, name: string): string {
  if (Array.isArray(value) || isPlainObject(value)) throw wrongShape(name, 'a string', value);
  return String(value);
}

function mapping(value: Value, name: string): PlainObject {
  if (!isPlainObject(value)) throw wrongShape(name, 'a mapping', value);
  return value;
}

function flag(value: Value, name: string): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' && /^(y|yes|on|n|no|off)$/i.test(value)) return /^(y|yes|on)$/i.test(value);
  throw wrongShape(name, 'a boolean', value);
}

function listOf(readItem: FieldReader): FieldReader {
  return (value, name) => {
    if (!Array.isArray(value)) throw wrongShape(name, 'a list', value);
    return value.map((item) => readItem(item, name));
  };
}

function isEmpty(value: Value): boolean {
  if (Array.isArray(value) || isPlainObject(value)) return Object.keys(value).length === 0;
  return value === '' || value === false;
}

function withoutEmpty(object: PlainObject): PlainObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value)));
}

function trimmedField(object: PlainObject, key: string): string {
  const value = ownValue(object, key);
  return typeof value === 'string' ? value.trim() : '';
}

function invalidDefinition(kind: string, value: Value, problem: string): FieldFault {
  return new FieldFault(`invalid ${kind} definition ${printRego(value)}: ${problem}`);
}

/** `Name <email>`, either half of that, or a mapping. */
function author(value: Value): Value {
  if (isPlainObject(value)) {
    const found = withoutEmpty({ name: trimmedField(value, 'name'), email: trimmedField(value, 'email') });
    if (isEmpty(found))
      throw invalidDefinition('author', value, "'name' and/or 'email' values required in object");
    return found;
  }
  if (typeof value !== 'string')
    throw invalidDefinition('author', value, 'invalid value type, must be string or map');
  const words = value.split(/\s+/).filter(Boolean);
  const last = words.at(-1);
  if (last === undefined) throw invalidDefinition('author', value, 'author is an empty string');
  const email = last.startsWith('<') && last.endsWith('>') ? words.pop()!.slice(1, -1) : '';
  return withoutEmpty({ name: words.join(' '), email });
}

function relatedResource(value: Value): Value {
  const fault = (problem: string): FieldFault => invalidDefinition('related-resource', value, problem);
  if (value === '') throw fault('ref URL may not be empty string');
  if (typeof value === 'string') return { ref: value };
  if (!isPlainObject(value)) throw fault('invalid value type, must be string or map');
  const ref = trimmedField(value, 'ref');
  if (ref === '') throw fault("'ref' value required in object");
  return withoutEmpty({ ref, description: trimmedField(value, 'description') });
}

function stepOf(term: Term): Value | undefined {
  return term.kind === 'scalar' ? term.value : term.kind === 'var' ? term.name : undefined;
}

/** The steps of `a.b["c"]`. */
function parsePath(source: string): Value[] | undefined {
  const cursor = new Cursor({ name: '', text: source, version: 1 });
  const term = cursor.attempt(readTerm);
  if (term instanceof Mismatch || !cursor.at('eof')) return undefined;
  if (term.kind === 'var') return [term.name];
  if (term.kind !== 'ref' || term.head.kind !== 'var') return undefined;
  const steps = term.path.map(stepOf);
  return steps.every((step) => step !== undefined) ? [term.head.name, ...steps] : undefined;
}

function schema(value: Value, name: string): Value {
  const [entry] = Object.entries(mapping(value, `an item of ${name}`));
  const path = entry && parsePath(entry[0]);
  if (!path || (path.length === 1 && path[0] !== 'input' && path[0] !== 'data'))
    throw new FieldFault('invalid document reference');
  const [key, declared] = entry;
  if (isPlainObject(declared)) return { path, definition: declared };
  if (typeof declared !== 'string') throw new FieldFault(`invalid schema declaration for path "${key}"`);
  const reference = parsePath(declared);
  if (reference?.[0] !== 'schema') throw new FieldFault('invalid schema reference');
  return { path, schema: reference };
}

const FIELDS: Readonly<Record<string, FieldReader>> = {
  scope: text,
  title: text,
  description: text,
  entrypoint: flag,
  organizations: listOf(text),
  related_resources: listOf(relatedResource),
  authors: listOf(author),
  schemas: listOf(schema),
  custom: mapping,
  labels: mapping,
};

/** The known fields of a block's YAML, in their full form. Throws `FieldFault`. */
export function readFields(document: Value): PlainObject {
  const written = document === null ? {} : mapping(document, 'a METADATA block');
  const fields: PlainObject = {};
  for (const [name, read] of Object.entries(FIELDS)) {
    const value = ownValue(written, name) ?? null;
    if (value !== null) fields[name] = read(value, name);
  }
  return withoutEmpty(fields);
}
