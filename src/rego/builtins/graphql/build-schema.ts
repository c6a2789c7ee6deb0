import type { ASTVisitor, DefinitionNode, DocumentNode, GraphQLError, GraphQLSchema } from 'graphql';
import { BuiltinError } from '../builtin.js';
import { library, validateModule } from './library.js';

const BUILT_IN_SCALARS = new Set(['Int', 'Float', 'String', 'Boolean', 'ID']);
const DEFER = 'directive @defer(if: Boolean = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT';

/** What the library asks of a schema and OPA does not. */
const WAIVED = /^Query root type must be provided|^OneOf input field/;

function invalid(message: string): BuiltinError {
  return new BuiltinError(`Error in gqlparser SchemaDocument to Schema conversion: ${message}`);
}

function rejectAny(errors: readonly GraphQLError[]): void {
  const error = errors.find(({ message }) => !WAIVED.test(message));
  const place = error?.locations?.[0];
  if (error) throw invalid(`input:${place ? `${place.line}:${place.column}:` : ''} ${error.message}`);
}

/** OPA lets a schema extend a type that it does not define, as federated schemas do, and knows `@defer`. */
function completed(document: DocumentNode): DocumentNode {
  const { isTypeDefinitionNode, isTypeExtensionNode, parse } = library();
  const defined = new Set(document.definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  for (const name of defined) {
    if (BUILT_IN_SCALARS.has(name) || name.startsWith('__')) throw invalid(`Cannot declare type ${name}.`);
  }
  const definitions = document.definitions.map((definition) => {
    if (!isTypeExtensionNode(definition) || defined.has(definition.name.value)) return definition;
    defined.add(definition.name.value);
    return { ...definition, kind: definition.kind.replace('Extension', 'Definition') } as DefinitionNode;
  });
  const hasDefer = definitions.some(
    (node) => node.kind === 'DirectiveDefinition' && node.name.value === 'defer',
  );
  return { ...document, definitions: hasDefer ? definitions : [...definitions, ...parse(DEFER).definitions] };
}

/** The checks that OPA makes and the library does not. */
const DIRECTIVE_CHECKS: ASTVisitor = {
  DirectiveDefinition({ name, arguments: parameters = [] }) {
    if (parameters.some(({ directives = [] }) => directives.some((use) => use.name.value === name.value)))
      throw invalid(`Directive ${name.value} cannot refer to itself.`);
  },
  Directive({ name, arguments: given = [] }) {
    if (name.value === 'specifiedBy' && given.some(({ value }) => value.kind === 'NullValue'))
      throw invalid('Argument url for directive specifiedBy cannot be null.');
    // These two do not bear on queries, and OPA does not check their values, so they go once seen.
    return name.value === 'deprecated' || name.value === 'specifiedBy' ? null : undefined;
  },
};

/** Throws `BuiltinError` for a schema that is not valid. */
export function buildSchema(source: DocumentNode): GraphQLSchema {
  const { buildASTSchema, GraphQLError, validateSchema, visit } = library();
  const document = completed(source);
  rejectAny(validateModule().validateSDL(document));
  try {
    const checked = visit(document, DIRECTIVE_CHECKS);
    rejectAny(validateSchema(buildASTSchema(checked, { assumeValidSDL: true })));
    return buildASTSchema(checked, { assumeValid: true });
  } catch (error) {
    throw error instanceof GraphQLError ? invalid(error.message) : error;
  }
}
