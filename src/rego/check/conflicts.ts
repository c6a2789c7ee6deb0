import { lookup } from '../../value/lookup.js';
import { isObject, type PlainObject, type Value } from '../../value/value.js';
import type { Problem } from '../errors.js';
import type { Location } from '../syntax/ast.js';
import type { LoweredRule } from './lowered.js';
import { type RuleNode, variableKeys } from './rule-tree.js';

const placeOf = ({ source: { location } }: LoweredRule): string => `${location.file}:${location.row}`;
const hasVariableKeys = (rule: LoweredRule): boolean => variableKeys(rule).length > 0;
const shapeOf = (rule: LoweredRule): string =>
  `${rule.source.form} ${rule.source.args.length} ${hasVariableKeys(rule)}`;
const typeProblem = (message: string, location: Location): Problem => ({
  code: 'rego_type_error',
  message,
  location,
});

/** Rules that cannot define one document together. */
export function findRuleConflicts(root: RuleNode): Problem[] {
  return root.subtree().flatMap((node) => (node.rules.length > 0 ? conflictsAt(node) : []));
}

function conflictsAt(node: RuleNode): Problem[] {
  const first = node.rules[0]!;
  const { location } = first.source;
  const leaf = node.rules.find((rule) => !hasVariableKeys(rule));
  const problems = (leaf ? node.modules : []).map(({ package: { path, location: place } }) =>
    typeProblem(
      `package ${path.join('.')} conflicts with rule ${String(node.key)} defined at ${placeOf(leaf!)}`,
      place,
    ),
  );
  const beneath = leaf ? node.subtree().filter((inner) => inner !== node && inner.rules.length > 0) : [];
  const defaults = node.rules.filter(({ source }) => source.isDefault);
  if (beneath.length > 0) {
    const lines = beneath.map((inner) => `\n  rule ${inner.name} at ${placeOf(inner.rules[0]!)}`);
    problems.push(typeProblem(`rule ${node.name} conflicts with:${lines.join('')}`, location));
  } else if (new Set(node.rules.map(shapeOf)).size > 1) {
    const [key] = variableKeys(node.rules.at(-1)!);
    problems.push(
      typeProblem(
        `conflicting rules ${node.name}${key?.kind === 'var' ? `[${key.name}]` : ''} found`,
        location,
      ),
    );
  } else if (defaults.length > 1) {
    const message = `multiple default rules ${node.name} found at ${defaults.map(placeOf).join(', ')}`;
    problems.push(typeProblem(message, defaults[0]!.module.package.location));
  }
  return problems;
}

/** Rules whose place stored data already takes. Costs in proportion to the rules, not to the data. */
export function findDataConflicts(root: RuleNode, data: PlainObject): Problem[] {
  const visit = (node: RuleNode, stored: Value | undefined): RuleNode[] => {
    if (stored === undefined) return [];
    if (node.rules.length > 0) return [node];
    if (!isObject(stored)) return node.subtree().filter(({ rules }) => rules.length > 0);
    return node.children().flatMap((child) => visit(child, lookup(stored, child.key)));
  };
  return visit(root, data).map(({ path, rules }) => ({
    code: 'rego_compile_error',
    message: `conflicting rule for data path ${path.map(String).join('/')} found`,
    location: rules[0]!.source.location,
  }));
}
