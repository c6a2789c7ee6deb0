import { equal } from '../../value/compare.js';
import { toInt64 } from '../../value/integer.js';
import { lookup } from '../../value/lookup.js';
import { ObjectBuilder, objectGet } from '../../value/object.js';
import { printRego } from '../../value/print-rego.js';
import { RegoSet } from '../../value/rego-set.js';
import { isNumber, isObject, type RegoObject, typeName, type Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { parsePath } from './json-paths.js';
import { keysOf } from './objects.js';
import { arrayOperand } from './operands.js';

type Container = Value[] | RegoSet | RegoObject;
type Path = readonly Value[];

function asContainer(value: Value, segment?: Value): Container {
  if (Array.isArray(value) || value instanceof RegoSet || isObject(value)) return value;
  const type = typeName(value).replace(/^./, (initial) => initial.toUpperCase());
  const purpose = segment === undefined ? '' : ` for path ${printRego(segment)}`;
  throw new BuiltinError(
    `expected composite type${purpose}, found value: ${printRego(value)} (type: ast.${type})`,
  );
}

function toIndex(items: readonly Value[], key: Value): number {
  if (key === '-') return items.length;
  if (isNumber(key)) {
    const index = toInt64(key);
    if (index === undefined) throw new BuiltinError('invalid number type for indexing');
    return Number(index);
  }
  if (typeof key !== 'string') throw new BuiltinError('invalid type for indexing');
  if (!/^[-+]?\d+$/.test(key) || Math.abs(Number(key)) > 2 ** 63)
    throw new BuiltinError('invalid string for indexing');
  if (key.length > 1 && key.startsWith('0'))
    throw new BuiltinError('leading zeros are not allowed in JSON paths');
  return Number(key) + 0;
}

function childOf(parent: Value, segment: Value): Value {
  const container = asContainer(parent, segment);
  const key = Array.isArray(container) ? toIndex(container, segment) : segment;
  const child = lookup(container, key);
  if (child !== undefined) return child;
  const shown = container instanceof RegoSet && typeof key === 'string' ? key : printRego(key);
  throw new BuiltinError(
    `path ${shown} does not exist in ${typeName(container)} term ${printRego(container)}`,
  );
}

/** A copy in which `child` is under `key`, or in which nothing is. */
function withChild(
  context: BuiltinContext,
  container: Container,
  key: Value,
  child: Value | undefined,
): Value {
  if (Array.isArray(container)) {
    context.spend(container.length >> 2);
    const index = toIndex(container, key);
    return child === undefined ? container.toSpliced(index, 1) : container.with(index, child);
  }
  if (container instanceof RegoSet) {
    context.spend(container.size);
    const others = container.unorderedItems().filter((item) => !equal(item, key));
    return RegoSet.from(child === undefined ? others : [...others, child]);
  }
  const copy = new ObjectBuilder();
  for (const other of keysOf(context, container))
    if (!equal(other, key)) copy.set(other, objectGet(container, other)!);
  if (child !== undefined) copy.set(key, child);
  return copy.build();
}

function inserted(context: BuiltinContext, container: Container, key: Value, value: Value): Value {
  if (container instanceof RegoSet && !equal(key, value)) {
    throw new BuiltinError(
      `set key ${printRego(key)} does not equal value to be inserted ${printRego(value)}`,
    );
  }
  if (!Array.isArray(container)) return withChild(context, container, key, value);
  const index = toIndex(container, key);
  if (index < 0 || index > container.length)
    throw new BuiltinError('index for array insertion out of bounds');
  context.spend(container.length >> 2);
  return container.toSpliced(index, 0, value);
}

function deleted(context: BuiltinContext, container: Container, key: Value): Value {
  if (Array.isArray(container)) {
    if (container[toIndex(container, key)] === undefined)
      throw new BuiltinError('index for array delete out of bounds');
  } else if (lookup(container, key) === undefined) {
    throw new BuiltinError(`cannot delete child key ${printRego(key)} that does not exist`);
  }
  return withChild(context, container, key, undefined);
}

/** A value under a run of edits, each of which copies the containers along its path. */
class PatchedDocument {
  readonly #context: BuiltinContext;
  #root: Value | undefined;

  constructor(context: BuiltinContext, root: Value) {
    this.#context = context;
    this.#root = root;
  }

  read(path: Path): Value {
    if (this.#root === undefined) throw new BuiltinError('the whole document has been removed');
    return path.reduce(childOf, this.#root);
  }

  add(path: Path, value: Value): void {
    this.#root =
      path.length === 0
        ? value
        : this.#edited(path, (parent, key) => inserted(this.#context, parent, key, value));
  }

  remove(path: Path): void {
    this.#root =
      path.length === 0
        ? undefined
        : this.#edited(path, (parent, key) => deleted(this.#context, parent, key));
  }

  #edited(path: Path, edit: (parent: Container, key: Value) => Value): Value {
    const ancestors = [this.read([])];
    for (const key of path.slice(0, -1)) ancestors.push(childOf(ancestors.at(-1)!, key));
    const parent = edit(asContainer(ancestors.pop()!), path.at(-1)!);
    return ancestors.reduceRight(
      (child, ancestor, at) => withChild(this.#context, ancestor as Container, path[at]!, child),
      parent,
    );
  }
}

function attribute(operation: RegoObject, name: string): Value {
  const value = objectGet(operation, name);
  if (value === undefined) throw new BuiltinError(`missing required attribute '${name}'`);
  return value;
}

function apply(document: PatchedDocument, operation: RegoObject): void {
  const pointer = attribute(operation, 'path');
  const op = attribute(operation, 'op');
  if (typeof op !== 'string')
    throw new BuiltinError(`attribute 'op' must be a string but found: ${typeName(op)}`);
  const path = parsePath(pointer);
  switch (op) {
    case 'remove':
      return document.remove(path);
    case 'add':
    case 'replace': {
      const value = attribute(operation, 'value');
      if (op === 'replace') document.remove(path);
      return document.add(path, value);
    }
    case 'copy':
    case 'move': {
      const from = parsePath(attribute(operation, 'from'));
      const value = document.read(from);
      if (op === 'move') document.remove(from);
      return document.add(path, value);
    }
    case 'test': {
      const expected = attribute(operation, 'value');
      const found = document.read(path);
      if (equal(found, expected)) return;
      throw new BuiltinError(
        `value from EditTree != patch value.\n\nExpected: ${printRego(expected)}\n\nFound: ${printRego(found)}`,
      );
    }
    default:
      throw new BuiltinError(`unrecognized op: '${op}'`);
  }
}

function patch(context: BuiltinContext, target: Value, operations: Value): Value {
  const document = new PatchedDocument(context, target);
  for (const operation of arrayOperand(operations, 2)) {
    if (!isObject(operation))
      throw new BuiltinError(
        'must be an array of JSON-Patch objects, but at least one element is not an object',
      );
    context.spend(10);
    apply(document, operation);
  }
  return document.read([]);
}

export const jsonPatch: BuiltinFamily = { 'json.patch': patch };
