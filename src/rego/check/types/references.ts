import { printRego } from '../../../value/print-rego.js';
import type { Value } from '../../../value/value.js';
import { describeType, describeTypes } from '../../types/describe.js';
import { keyType, typeAtKey, valueType } from '../../types/select.js';
import { ANY, type Type, UNKNOWN } from '../../types/type.js';
import { alternatives, union } from '../../types/union.js';
import type { Ref, Term } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';
import { describeRef } from './describe-term.js';
import { type Environment, reportTypeError, usesReplaced } from './environment.js';
import { typeOfOperand } from './term-types.js';
import { fitTerm } from './unify.js';

/** The type of a reference as far as its first `length` keys. */
interface Start {
  readonly type: Type;
  readonly length: number;
}

const MOST_KEYS_LISTED = 50;

/** Gives the reference's type, and types to the variables among its keys. Reports one that can never be defined. */
export function checkRef(env: Environment, ref: Ref): Type {
  const start = startOf(env, ref);
  if (!start) return UNKNOWN;
  let { type } = start;
  for (let at = start.length; at < ref.path.length; at++) {
    const key = ref.path[at]!;
    if (!alternatives(type).some(isIndexable)) return reportScalar(env, ref, at, type);
    const next = key.kind === 'constant' ? typeAtKey(type, key.value) : typeAtPattern(env, type, key);
    if (next === UNKNOWN) return reportKey(env, ref, at, type);
    type = next;
  }
  return type;
}

function isIndexable({ kind }: Type): boolean {
  return kind === 'any' || kind === 'array' || kind === 'object' || kind === 'set';
}

function typeAtPattern(env: Environment, type: Type, key: Term): Type {
  const values = valueType(type);
  // Iterating over an empty collection is no fault.
  if (values === UNKNOWN) return fitTerm(env, key, ANY) ? ANY : UNKNOWN;
  return fitTerm(env, key, keyType(type)) ? values : UNKNOWN;
}

function startOf(env: Environment, ref: Ref): Start | undefined {
  if (ref.head === 'data') return startInData(env, ref);
  if (ref.head === 'input') return { type: ANY, length: 0 };
  fitTerm(env, ref.head, ANY);
  return { type: env.variables.typeOf(ref.head), length: 0 };
}

/** Follows constant keys through the rule tree. */
function startInData(env: Environment, ref: Ref): Start | undefined {
  let node = env.rules.root;
  for (let length = 0; ; length++) {
    if (node.isFunction) return reportFunction(env, ref, node);
    const replaced = env.replacements.filter((replacement) => replacement.node === node);
    if (replaced.length > 0)
      return { type: union([typeOfNode(env, node), ...replaced.map(({ type }) => type)]), length };
    const key = ref.path[length];
    const child = key?.kind === 'constant' ? node.child(key.value) : undefined;
    // Both `p[k]` and `p.a` may define `p.a`. What OPA makes of that depends on their order.
    if (child && node.rules.length > 0) return { type: ANY, length };
    if (child) node = child;
    else {
      // Past a key of a package, or of stored data beside it, anything may follow.
      const isOpen =
        node.rules.length === 0 && key && (key.kind !== 'variable' || length + 1 < ref.path.length);
      return { type: isOpen ? ANY : typeOfNode(env, node), length };
    }
  }
}

function typeOfNode(env: Environment, node: RuleNode): Type {
  return usesReplaced(env, node) ? ANY : env.rules.documentType(node);
}

function report(env: Environment, ref: Ref, details: readonly string[]): Type {
  const text = describeRef(env, ref, ref.path.length);
  reportTypeError(env, `undefined ref: ${text}`, ref.location, [text, ...details]);
  return UNKNOWN;
}

function reportScalar(env: Environment, ref: Ref, at: number, type: Type): Type {
  return report(env, ref, ['^'.repeat(describeRef(env, ref, at).length), `have: ${describeType(type)}`]);
}

function knownKeys(type: Type): Value[] {
  return alternatives(type).flatMap((member) =>
    member.kind === 'object' ? member.properties.slice(0, MOST_KEYS_LISTED).map(({ key }) => key) : [],
  );
}

function reportKey(env: Environment, ref: Ref, at: number, type: Type): Type {
  const key = ref.path[at]!;
  const keys = new Set(knownKeys(type).map(printRego));
  const have =
    key.kind === 'constant'
      ? `have: ${printRego(key.value)}`
      : `have (type): ${describeType(typeOfOperand(env, key))}`;
  const want =
    keys.size > 0 || valueType(type) === UNKNOWN
      ? `want (one of): [${[...keys].join(' ')}]`
      : `want (type): ${describeType(keyType(type))}`;
  const margin = ' '.repeat(describeRef(env, ref, at).length + 1);
  return report(
    env,
    ref,
    ['^', have, want].map((line) => margin + line),
  );
}

function reportFunction(env: Environment, ref: Ref, node: RuleNode): undefined {
  const text = describeRef(env, ref, ref.path.length);
  const { params, result = ANY } = env.rules.functionType({
    name: node.name,
    arity: node.rules[0]!.source.args.length,
    node,
  });
  const details = [
    text,
    '^'.repeat(node.name.length),
    `have: ${describeTypes(params)} => ${describeType(result)}`,
  ];
  reportTypeError(env, `function ${text} used as reference, not called`, ref.location, details);
  return undefined;
}
