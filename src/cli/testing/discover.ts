import type { Module, Rule, Term } from '../../rego/syntax/ast.js';
import { scalar, stringOf } from '../../rego/syntax/nodes.js';
import { quoteRego } from '../../value/print-rego.js';
import { withCaseProbes } from './probes.js';

export interface Test {
  /** As in `data.authz_test`. */
  readonly package: string;
  readonly name: string;
  /** The test's document, under `data`. */
  readonly path: readonly string[];
  /** As it is compiled. */
  readonly rule: Rule;
  readonly module: Module;
  readonly skip: boolean;
}

interface Suite {
  /** The modules, with their tests made ready to run one by one. */
  readonly modules: readonly Module[];
  readonly tests: readonly Test[];
}

function refText([root, ...names]: readonly string[]): string {
  return (
    root + names.map((name) => (/^[a-z_]\w*$/i.test(name) ? `.${name}` : `[${quoteRego(name)}]`)).join('')
  );
}

/** The names in a rule's head, up to the first that marks it as a test. Empty if none does. */
function testNames({ name, path }: Rule): string[] {
  const names: string[] = [];
  for (const step of [name.name, ...path.map(stringOf)]) {
    if (step === undefined) break;
    names.push(step);
    if (/^(todo_)?test_/.test(step)) return names;
  }
  return [];
}

function renamed(rule: Rule, names: readonly string[]): Rule {
  const name = names.at(-1)!;
  if (names.length === 1) return { ...rule, name: { ...rule.name, name } };
  const at = names.length - 2;
  const step: Term = scalar(name, rule.path[at]!.location);
  return { ...rule, path: rule.path.with(at, step) };
}

/** Rules of one name would pass if any of them did, so the later ones get names of their own: `test_a#01`. */
export function discoverTests(parsed: readonly Module[]): Suite {
  const tests: Test[] = [];
  const uses = new Map<string, number>();
  const prepare = (module: Module, written: Rule): Rule => {
    const names = testNames(written);
    const last = names.at(-1);
    if (last === undefined) return written;
    const skip = last.startsWith('todo_');
    const key = refText(['data', ...module.package.path, ...names]);
    const earlier = skip ? 0 : (uses.get(key) ?? 0);
    uses.set(key, earlier + 1);
    const unique = earlier > 0 ? names.with(-1, `${last}#${String(earlier).padStart(2, '0')}`) : names;
    const rule = withCaseProbes(renamed(written, unique), names.length - 1);
    const { path } = module.package;
    tests.push({
      package: refText(['data', ...path]),
      name: refText(unique),
      path: [...path, ...unique],
      rule,
      module,
      skip,
    });
    return rule;
  };
  const modules = parsed
    .toSorted((a, b) => (a.source.name < b.source.name ? -1 : 1))
    .map((module) => ({ ...module, rules: module.rules.map((rule) => prepare(module, rule)) }));
  return { modules, tests };
}
