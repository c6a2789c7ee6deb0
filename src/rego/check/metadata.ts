import { objectEntries } from '../../value/object.js';
import { isObject, type PlainObject, type Scalar, type Value } from '../../value/value.js';
import type { Problem } from '../errors.js';
import type { Annotation, Location } from '../syntax/ast.js';
import type { LoweredRule, Term } from './lowered.js';
import type { RuleNode } from './rule-tree.js';

const inScope = (annotations: readonly Annotation[], scope: Annotation['scope']): Annotation[] =>
  annotations.filter((annotation) => annotation.scope === scope);

function documentAnnotations(node: RuleNode): Annotation[] {
  // The rules that one head with several bodies makes share its annotations.
  return [...new Set(node.rules.flatMap(({ source }) => inScope(source.annotations, 'document')))];
}

function packageAnnotations(node: RuleNode, scope: Annotation['scope']): Annotation[] {
  return node.modules.flatMap((module) => inScope(module.package.annotations, scope));
}

/** A document or a package may be annotated only once in each scope. */
export function findRedeclaredAnnotations(root: RuleNode): Problem[] {
  return root
    .subtree()
    .flatMap((node) => [
      documentAnnotations(node),
      packageAnnotations(node, 'package'),
      packageAnnotations(node, 'subpackages'),
    ])
    .flatMap(([first, ...others]) =>
      others.map(({ scope, location }): Problem => {
        const message = `${scope} annotation redeclared: ${first!.location.file}:${first!.location.row}`;
        return { code: 'rego_type_error', message, location };
      }),
    );
}

function packageLinks(root: RuleNode, path: readonly string[], scope: Annotation['scope']): PlainObject[] {
  return packageAnnotations(root.find(path)!, scope).map(({ fields }) => ({
    annotations: fields,
    path: [...path],
  }));
}

function metadataChain(root: RuleNode, rule: LoweredRule): Value {
  const path = [...rule.path];
  const link = ({ fields }: Annotation): PlainObject => ({ annotations: fields, path });
  const own = inScope(rule.source.annotations, 'rule').toReversed().map(link);
  const packagePath = rule.module.package.path;
  const prefixes = packagePath.map((_, at) => packagePath.slice(0, packagePath.length - at));
  return [
    ...(own.length > 0 ? own : [{ path }]),
    ...documentAnnotations(root.find(path)!).map(link),
    ...packageLinks(root, packagePath, 'package'),
    ...prefixes.flatMap((prefix) => packageLinks(root, prefix, 'subpackages')),
  ];
}

function termOf(value: Value, location: Location): Term {
  if (Array.isArray(value))
    return { kind: 'array', items: value.map((item) => termOf(item, location)), location };
  if (!isObject(value)) return { kind: 'constant', value: value as Scalar, location };
  const entries = objectEntries(value).map(
    ([key, item]) => [termOf(key, location), termOf(item, location)] as const,
  );
  return { kind: 'object', entries, location };
}

/** What a call of `rego.metadata.rule` or `rego.metadata.chain` gives in a rule. Nothing for other built-ins. */
export function metadataTerm(
  name: string,
  root: RuleNode,
  rule: LoweredRule,
  location: Location,
): Term | undefined {
  if (name === 'rego.metadata.chain') return termOf(metadataChain(root, rule), location);
  if (name !== 'rego.metadata.rule') return undefined;
  return termOf(inScope(rule.source.annotations, 'rule')[0]?.fields ?? {}, location);
}
