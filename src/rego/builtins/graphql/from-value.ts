import type { DocumentNode } from 'graphql';
import { charge } from '../../../value/meter.js';
import { ownValue } from '../../../value/object.js';
import { isPlainObject, type PlainObject, typeName, type Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';
import { TYPE_KINDS, VALUE_KINDS } from './kinds.js';

// Turns OPA's syntax trees, which a policy may have built or changed, into the library's.

const STEPS_PER_NODE = 30;
const OPERATIONS = ['query', 'mutation', 'subscription'];

function wrongType(what: string, value: Value): BuiltinError {
  return new BuiltinError(`json: cannot unmarshal ${typeName(value)} into ${what} of a GraphQL syntax tree`);
}

function asNode(value: Value, what: string): PlainObject {
  charge(STEPS_PER_NODE);
  if (isPlainObject(value)) return value;
  throw wrongType(what, value);
}

function asText(value: Value, what: string): string {
  if (typeof value === 'string') return value;
  throw wrongType(what, value);
}

function text(node: PlainObject, field: string): string {
  return asText(ownValue(node, field) ?? '', field);
}

function child(node: PlainObject, field: string): PlainObject {
  return asNode(ownValue(node, field) ?? null, field);
}

function items(node: PlainObject, field: string): Value[] {
  const value = ownValue(node, field) ?? [];
  if (Array.isArray(value)) return value;
  throw wrongType(field, value);
}

function children(node: PlainObject, field: string, convert: (child: PlainObject) => object): object[] {
  return items(node, field).map((item) => convert(asNode(item, field)));
}

function name(value: Value, field: string = 'Name'): object {
  const given = asText(value, field);
  if (!/^[A-Za-z_]\w*$/.test(given))
    throw new BuiltinError(`${field} ${JSON.stringify(given)} is not a GraphQL name`);
  return { kind: 'Name', value: given };
}

function nameIn(node: PlainObject, field: string = 'Name'): object {
  return name(text(node, field), field);
}

function namedType(value: Value): object {
  return { kind: 'NamedType', name: name(value) };
}

function literal(node: PlainObject): object {
  const number = ownValue(node, 'Kind') ?? 0;
  const kind = typeof number === 'number' ? VALUE_KINDS[number] : undefined;
  const value = text(node, 'Raw');
  switch (kind) {
    case undefined:
      throw wrongType('Kind', number);
    case 'Variable':
      return { kind, name: name(value) };
    case 'BlockValue':
      return { kind: 'StringValue', value, block: true };
    case 'BooleanValue':
      return { kind, value: value === 'true' };
    case 'ListValue':
      return { kind, values: children(node, 'Children', (item) => literal(child(item, 'Value'))) };
    case 'ObjectValue':
      return {
        kind,
        fields: children(node, 'Children', (field) => ({ ...argument(field), kind: 'ObjectField' })),
      };
    default:
      return { kind, value };
  }
}

function argument(node: PlainObject): object {
  return { kind: 'Argument', name: nameIn(node), value: literal(child(node, 'Value')) };
}

function common(node: PlainObject): object {
  const description = text(node, 'Description');
  return {
    description: description ? { kind: 'StringValue', value: description } : undefined,
    directives: children(node, 'Directives', (use) => ({
      kind: 'Directive',
      name: nameIn(use),
      arguments: children(use, 'Arguments', argument),
    })),
  };
}

function typeReference(node: PlainObject): object {
  const named = text(node, 'NamedType');
  const type = named ? namedType(named) : { kind: 'ListType', type: typeReference(child(node, 'Elem')) };
  return ownValue(node, 'NonNull') === true ? { kind: 'NonNullType', type } : type;
}

function typed(node: PlainObject): object {
  const defaultValue = ownValue(node, 'DefaultValue') ? literal(child(node, 'DefaultValue')) : undefined;
  return { ...common(node), type: typeReference(child(node, 'Type')), defaultValue };
}

function selectionSet(node: PlainObject): { kind: string; selections: object[] } {
  return { kind: 'SelectionSet', selections: children(node, 'SelectionSet', selection) };
}

/** As in OPA, every selection is read as a field, so a tree with fragments in use is not valid. */
function selection(node: PlainObject): object {
  const inner = selectionSet(node);
  return {
    ...common(node),
    kind: 'Field',
    name: nameIn(node),
    alias: text(node, 'Alias') ? nameIn(node, 'Alias') : undefined,
    arguments: children(node, 'Arguments', argument),
    selectionSet: inner.selections.length > 0 ? inner : undefined,
  };
}

function operationIn(node: PlainObject): string {
  const operation = text(node, 'Operation') || 'query';
  if (OPERATIONS.includes(operation)) return operation;
  throw new BuiltinError(`${JSON.stringify(operation)} is not a GraphQL operation`);
}

function variable(node: PlainObject): object {
  return {
    ...typed(node),
    kind: 'VariableDefinition',
    variable: { kind: 'Variable', name: nameIn(node, 'Variable') },
  };
}

export function queryDocument(tree: Value): DocumentNode {
  const root = asNode(tree, 'the root');
  const operations = children(root, 'Operations', (node) => ({
    ...common(node),
    kind: 'OperationDefinition',
    operation: operationIn(node),
    name: text(node, 'Name') ? nameIn(node) : undefined,
    variableDefinitions: children(node, 'VariableDefinitions', variable),
    selectionSet: selectionSet(node),
  }));
  const fragments = children(root, 'Fragments', (node) => ({
    ...common(node),
    kind: 'FragmentDefinition',
    name: nameIn(node),
    typeCondition: namedType(text(node, 'TypeCondition')),
    selectionSet: selectionSet(node),
  }));
  return { kind: 'Document', definitions: [...operations, ...fragments] } as DocumentNode;
}

function inputValue(node: PlainObject): object {
  return { ...typed(node), kind: 'InputValueDefinition', name: nameIn(node) };
}

function field(node: PlainObject): object {
  return { ...inputValue(node), kind: 'FieldDefinition', arguments: children(node, 'Arguments', inputValue) };
}

function typeDefinition(node: PlainObject, suffix: 'Definition' | 'Extension'): object {
  const prefix = TYPE_KINDS.get(text(node, 'Kind'));
  if (!prefix) throw new BuiltinError(`${JSON.stringify(text(node, 'Kind'))} is not a kind of GraphQL type`);
  return {
    ...common(node),
    kind: `${prefix}Type${suffix}`,
    name: nameIn(node),
    interfaces: items(node, 'Interfaces').map(namedType),
    types: items(node, 'Types').map(namedType),
    fields: children(node, 'Fields', prefix === 'InputObject' ? inputValue : field),
    values: children(node, 'EnumValues', (value) => ({
      ...common(value),
      kind: 'EnumValueDefinition',
      name: nameIn(value),
    })),
  };
}

function schemaDefinition(node: PlainObject, kind: 'SchemaDefinition' | 'SchemaExtension'): object {
  const operationTypes = children(node, 'OperationTypes', (root) => ({
    kind: 'OperationTypeDefinition',
    operation: operationIn(root),
    type: namedType(text(root, 'Type')),
  }));
  return { ...common(node), kind, operationTypes };
}

function directiveDefinition(node: PlainObject): object {
  return {
    ...common(node),
    kind: 'DirectiveDefinition',
    name: nameIn(node),
    arguments: children(node, 'Arguments', inputValue),
    repeatable: ownValue(node, 'IsRepeatable') === true,
    locations: items(node, 'Locations').map((location) => name(location)),
  };
}

export function schemaDocument(tree: Value): DocumentNode {
  const root = asNode(tree, 'the root');
  const definitions = [
    ...children(root, 'Schema', (node) => schemaDefinition(node, 'SchemaDefinition')),
    ...children(root, 'SchemaExtension', (node) => schemaDefinition(node, 'SchemaExtension')),
    ...children(root, 'Directives', directiveDefinition),
    ...children(root, 'Definitions', (node) => typeDefinition(node, 'Definition')),
    ...children(root, 'Extensions', (node) => typeDefinition(node, 'Extension')),
  ];
  return { kind: 'Document', definitions } as DocumentNode;
}
