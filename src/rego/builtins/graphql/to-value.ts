import type * as Ast from 'graphql';
import type { PlainObject, Value } from '../../../value/value.js';
import { TYPE_KINDS, VALUE_KINDS } from './kinds.js';

// Turns the library's syntax trees into OPA's, which leave out whatever is absent or an empty list.

type Fields = Record<string, Value | undefined>;
type Described = Ast.ASTNode & { readonly description?: Ast.StringValueNode | undefined };
type TypeNode = Ast.TypeDefinitionNode | Ast.TypeExtensionNode;

function node(fields: Fields): PlainObject {
  const isPresent = (value: Value | undefined): boolean =>
    value !== undefined && !(Array.isArray(value) && value.length === 0);
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => isPresent(value))) as PlainObject;
}

function commentsBefore(token: Ast.Token | null | undefined): Value | undefined {
  const comments: Value[] = [];
  for (let at = token?.prev; at?.kind === 'Comment'; at = at.prev) comments.push({ Value: `#${at.value}` });
  return comments.length > 0 ? { List: comments.toReversed() } : undefined;
}

function comment({ loc }: Ast.ASTNode): Fields {
  return { Comment: commentsBefore(loc?.startToken) };
}

function described({ description, loc }: Described): Fields {
  let after = description ? description.loc?.endToken.next : loc?.startToken;
  while (after?.kind === 'Comment') after = after.next;
  return {
    Description: description?.value ?? '',
    BeforeDescriptionComment: description && commentsBefore(loc?.startToken),
    AfterDescriptionComment: commentsBefore(after),
  };
}

function endComment({ loc }: Ast.ASTNode): Fields {
  return { EndOfDefinitionComment: loc?.endToken.kind === '}' ? commentsBefore(loc.endToken) : undefined };
}

function rawText(value: Ast.ValueNode): string {
  if (value.kind === 'Variable') return value.name.value;
  if (value.kind === 'NullValue') return 'null';
  return 'value' in value ? String(value.value) : '';
}

function literal(value: Ast.ValueNode): Value {
  const isBlock = value.kind === 'StringValue' && value.block;
  const items =
    value.kind === 'ListValue' ? value.values.map((item) => ({ Name: '', Value: literal(item) })) : [];
  return node({
    Kind: VALUE_KINDS.indexOf(isBlock ? 'BlockValue' : value.kind),
    Raw: rawText(value),
    Children: value.kind === 'ObjectValue' ? value.fields.map(argument) : items,
    ExpectedTypeHasDefault: false,
    ...comment(value),
  });
}

function argument(given: Ast.ArgumentNode | Ast.ObjectFieldNode): Value {
  return node({ Name: given.name.value, Value: literal(given.value), ...comment(given) });
}

function directives(owner: { readonly directives?: readonly Ast.DirectiveNode[] | undefined }): Fields {
  return {
    Directives: owner.directives?.map((use) =>
      node({ Name: use.name.value, Arguments: use.arguments?.map(argument), Location: '' }),
    ),
  };
}

function typeReference(type: Ast.TypeNode, NonNull: boolean = false): Value {
  if (type.kind === 'NonNullType') return typeReference(type.type, true);
  if (type.kind === 'NamedType') return { NamedType: type.name.value, NonNull };
  return { NamedType: '', Elem: typeReference(type.type), NonNull };
}

function selections(set: Ast.SelectionSetNode | undefined): Fields {
  return { SelectionSet: set?.selections.map(selection) };
}

function selection(selected: Ast.SelectionNode): Value {
  const common = { ...directives(selected), ...comment(selected) };
  if (selected.kind === 'FragmentSpread') return node({ ...common, Name: selected.name.value });
  const inner = { ...common, ...selections(selected.selectionSet) };
  if (selected.kind === 'InlineFragment')
    return node({ ...inner, TypeCondition: selected.typeCondition?.name.value ?? '' });
  const { name, alias = name } = selected;
  return node({
    ...inner,
    Alias: alias.value,
    Name: name.value,
    Arguments: selected.arguments?.map(argument),
  });
}

function variable(definition: Ast.VariableDefinitionNode): Value {
  return node({
    Variable: definition.variable.name.value,
    Description: definition.description?.value,
    Type: typeReference(definition.type),
    DefaultValue: definition.defaultValue && literal(definition.defaultValue),
    Used: false,
    ...directives(definition),
    ...comment(definition),
  });
}

function executable(definition: Ast.ExecutableDefinitionNode): Value {
  const variables = definition.variableDefinitions?.map(variable);
  return node({
    Name: definition.name?.value ?? '',
    Description: definition.description?.value,
    ...(definition.kind === 'OperationDefinition'
      ? { Operation: definition.operation, VariableDefinitions: variables }
      : { TypeCondition: definition.typeCondition.name.value, VariableDefinition: variables }),
    ...directives(definition),
    ...selections(definition.selectionSet),
    ...comment(definition),
  });
}

export function queryValue(document: Ast.DocumentNode): Value {
  const definitions = document.definitions as readonly Ast.ExecutableDefinitionNode[];
  return node({
    Operations: definitions.filter(({ kind }) => kind === 'OperationDefinition').map(executable),
    Fragments: definitions.filter(({ kind }) => kind === 'FragmentDefinition').map(executable),
  });
}

function member(
  definition: Ast.FieldDefinitionNode | Ast.InputValueDefinitionNode | Ast.EnumValueDefinitionNode,
): Value {
  return node({
    Name: definition.name.value,
    Type: 'type' in definition ? typeReference(definition.type) : undefined,
    Arguments: 'arguments' in definition ? definition.arguments?.map(member) : undefined,
    DefaultValue:
      'defaultValue' in definition ? definition.defaultValue && literal(definition.defaultValue) : undefined,
    ...directives(definition),
    ...described(definition),
  });
}

function typeDefinition(definition: TypeNode): Value {
  const nameOf = ({ name }: Ast.NamedTypeNode): string => name.value;
  return node({
    Kind: [...TYPE_KINDS].find(([, prefix]) => definition.kind.startsWith(prefix))![0],
    Name: definition.name.value,
    BuiltIn: false,
    Interfaces: 'interfaces' in definition ? definition.interfaces?.map(nameOf) : undefined,
    Fields: 'fields' in definition ? definition.fields?.map(member) : undefined,
    Types: 'types' in definition ? definition.types?.map(nameOf) : undefined,
    EnumValues: 'values' in definition ? definition.values?.map(member) : undefined,
    ...directives(definition),
    ...described(definition),
    ...endComment(definition),
  });
}

function schemaDefinition(definition: Ast.SchemaDefinitionNode | Ast.SchemaExtensionNode): Value {
  return node({
    OperationTypes: definition.operationTypes?.map((root) =>
      node({ Operation: root.operation, Type: root.type.name.value, ...comment(root) }),
    ),
    ...directives(definition),
    ...described(definition),
    ...endComment(definition),
  });
}

function directiveDefinition(definition: Ast.DirectiveDefinitionNode): Value {
  return node({
    Name: definition.name.value,
    Arguments: definition.arguments?.map(member),
    IsRepeatable: definition.repeatable,
    Locations: definition.locations.map(({ value }) => value),
    ...described(definition),
  });
}

export function schemaValue({ definitions, loc }: Ast.DocumentNode): Value {
  const section = <Node extends Ast.DefinitionNode>(
    suffix: string,
    convert: (definition: Node) => Value,
  ): Value[] =>
    definitions.filter((definition): definition is Node => definition.kind.endsWith(suffix)).map(convert);
  return node({
    Schema: section('SchemaDefinition', schemaDefinition),
    SchemaExtension: section('SchemaExtension', schemaDefinition),
    Directives: section('DirectiveDefinition', directiveDefinition),
    Definitions: section('TypeDefinition', typeDefinition),
    Extensions: section('TypeExtension', typeDefinition),
    Comment: commentsBefore(loc?.endToken),
  });
}
