import { stringToBytes } from '../../../value/bytes.js';
import type { PlainObject } from '../../../value/value.js';
import type { Branch, Location, Module, Rule, Term, VarTerm } from '../../syntax/ast.js';
import { childrenOf, childrenOfRule, type SyntaxNode } from '../../syntax/nodes.js';
import { NodeJson, pathJson } from './node-json.js';

const IMPLIED_BODY = [{ generated: true, index: 0, terms: { type: 'boolean', value: true } }];

/** Each `else` repeats the arguments, with wildcards of its own. */
function argumentsOf({ args, branches }: Rule, branch: Branch): readonly Term[] {
  if (branch === branches[0]) return args;
  const { location } = branch;
  return args.map((arg) =>
    isWildcard(arg) ? { ...arg, name: `${arg.name}.${location.start}`, location } : arg,
  );
}

function isWildcard(node: SyntaxNode): node is VarTerm {
  return node.kind === 'var' && node.name.startsWith('$');
}

/** OPA numbers a module's wildcards from `$0`, in source order. */
function numberWildcards(rules: readonly Rule[]): Map<string, string> {
  const offsets = new Map<string, number>();
  const pending: SyntaxNode[] = rules.flatMap((rule) => [
    rule.name,
    ...childrenOfRule(rule),
    ...rule.branches.flatMap((branch) => argumentsOf(rule, branch)),
  ]);
  for (const node of pending) {
    if (isWildcard(node)) offsets.set(node.name, node.location.start);
    for (const child of childrenOf(node)) pending.push(child);
  }
  return new Map([...offsets].toSorted((a, b) => a[1] - b[1]).map(([name], index) => [name, `$${index}`]));
}

function headJson(json: NodeJson, rule: Rule, branch: Branch): PlainObject {
  const { name, path, args, form, isDefault } = rule;
  const head: PlainObject = { ref: json.steps(name, path) };
  const hasKey = form === 'single' && path.length === 1;
  const isFact = !isDefault && rule.branches[0].body.length === 0;
  const isNamed =
    path.length === 1 && form !== 'multi' && !isDefault && (rule.branches[0].assigned || (hasKey && isFact));
  if (path.length === 0 || isNamed) head.name = json.name(name);
  if (hasKey && (isFact || path[0]!.kind !== 'scalar')) head.key = json.term(path[0]!);
  if (args.length > 0) head.args = json.terms(argumentsOf(rule, branch));
  if (branch.assigned) head.assign = true;
  head[form === 'multi' ? 'key' : 'value'] = json.term(branch.value);
  return head;
}

function ruleJson(json: NodeJson, rule: Rule): PlainObject {
  const [first] = rule.branches
    .map((branch): PlainObject => ({
      head: headJson(json, rule, branch),
      body: branch.body.length > 0 ? json.body(branch.body) : IMPLIED_BODY,
    }))
    .map((branch, at, all) => (at + 1 < all.length ? Object.assign(branch, { else: all[at + 1] }) : branch));
  return rule.isDefault ? { ...first, default: true } : first!;
}

function commentJson(source: string, { file, row, col, start, end }: Location): PlainObject {
  return {
    Location: { file, row, col },
    Text: stringToBytes(source.slice(start + 1, end)).toString('base64'),
  };
}

/** A module in the JSON form of OPA's syntax tree, which leaves out empty lists. */
export function moduleJson({
  source,
  package: declared,
  imports,
  rules,
  comments = [],
}: Module): PlainObject {
  const json = new NodeJson(source.text, numberWildcards(rules));
  const lists = {
    imports: imports.map(({ path, alias }) => ({
      path: { type: 'ref', value: pathJson(path) },
      ...(alias && { alias }),
    })),
    rules: rules.map((rule) => ruleJson(json, rule)),
    comments: comments.map((comment) => commentJson(source.text, comment)),
  };
  return {
    package: { path: pathJson(['data', ...declared.path]) },
    ...Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)),
  };
}
