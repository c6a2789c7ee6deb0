import type { ASTVisitor, DocumentNode, GraphQLSchema, ValidationContext, ValidationRule } from 'graphql';
import type { BuiltinContext } from '../../runtime/context.js';
import { library, located } from './library.js';

const STEPS_PER_NODE = 100;
/** OPA takes any integer of 64 bits for an `Int`. */
const WIDE_INTEGER = /^Int cannot represent non 32-bit signed integer value: (-?\d{1,19})$/;

function isWaived(message: string): boolean {
  const digits = WIDE_INTEGER.exec(message)?.[1];
  return digits !== undefined && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits);
}

function knownOperations(validation: ValidationContext): ASTVisitor {
  return {
    OperationDefinition(node) {
      if (validation.getSchema().getRootType(node.operation)) return;
      const message = `Schema does not support operation type "${node.operation}"`;
      validation.reportError(new (library().GraphQLError)(message, { nodes: node }));
    },
  };
}

/** Fields of one name are compared in pairs, and fragments too, in a step that cannot be interrupted. */
function announceCost(context: BuiltinContext, query: DocumentNode): void {
  const counts = new Map<string, number>();
  const count = (key: string): void => void counts.set(key, (counts.get(key) ?? 0) + 1);
  let nodes = 0;
  library().visit(query, {
    enter: () => void nodes++,
    Field: ({ name, alias = name }) => count(alias.value),
    FragmentSpread: () => count('...'),
  });
  const pairs = [...counts.values()].reduce((sum, size) => sum + size * size, 0);
  context.spend(nodes * STEPS_PER_NODE + pairs * 10);
}

/** Some rules go through the fragments again for each operation, so each visit counts as work. */
function metering(context: BuiltinContext): ValidationRule {
  return (validation) => {
    const getFragment = validation.getFragment.bind(validation);
    validation.getFragment = (name) => {
      context.spend(STEPS_PER_NODE);
      return getFragment(name);
    };
    return {};
  };
}

/** Throws `BuiltinError` for a query that the schema does not allow. */
export function checkQuery(context: BuiltinContext, query: DocumentNode, schema: GraphQLSchema): void {
  const { specifiedRules, validate } = library();
  announceCost(context, query);
  const errors = validate(schema, query, [metering(context), knownOperations, ...specifiedRules]);
  const error = errors.find(({ message }) => !isWaived(message));
  if (!error) return;
  const { line = 0, column = 0 } = error.locations?.[0] ?? {};
  // OPA places a directive after its `@`, and breaks the line unless it has a full stop to drop.
  const message = error.message.endsWith('.') ? error.message.slice(0, -1) : `${error.message}\n`;
  throw located(message, line, error.nodes?.[0]?.kind === 'Directive' ? column + 1 : column);
}
