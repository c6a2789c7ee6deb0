import type { Branch } from '../syntax/ast.js';
import { lowerBody } from './lower-body.js';
import { declareVariable } from './lower-declarations.js';
import { lowerTerm, lowerToPlain, makePlain } from './lower-terms.js';
import type { LoweredBranch, LoweredRule } from './lowered.js';
import { orderBranch } from './order.js';
import { variableKeys } from './rule-tree.js';
import { patternVariables, Scope } from './scope.js';
import { NO_MODIFIERS, report, reportUnusedVariables, type Site, type Unit } from './site.js';
import { visitTerm } from './walk.js';

/** Fills in a rule's branches, and adds what is wrong with it to the unit's problems. */
export function lowerRule(unit: Unit, rule: LoweredRule): void {
  const { source } = rule;
  const sites = source.branches.map((branch): Site => ({
    unit,
    rule,
    scope: new Scope(branch.body),
    steps: [],
    expression: branch.location,
    modifiers: NO_MODIFIERS,
  }));
  const problemsBefore = unit.problems.length;
  const branches = source.branches.map((branch, at) => lowerBranch(sites[at]!, rule, branch));
  // A call that could not be resolved leaves its result unbound, which is no fault of its own.
  const isSound = unit.problems.length === problemsBefore;
  rule.branches = isSound ? branches.map((branch) => orderBranch(branch, unit.problems)) : branches;

  const name = source.name.name;
  if ((name === 'input' || name === 'data') && (unit.isV1 || unit.strict)) {
    report(
      sites[0]!,
      'rego_compile_error',
      `rules must not shadow ${name} (use a different rule name)`,
      source.location,
    );
  }
  if (unit.strict && !source.isDefault) reportUnusedArguments(sites, source.branches[0]);
}

function lowerBranch(site: Site, rule: LoweredRule, branch: Branch): LoweredBranch {
  const argVariables = rule.source.args.flatMap(patternVariables);
  for (const variable of argVariables) declareVariable(site, variable, 'arg', variable.location);
  const written = rule.source.args.map((arg) => lowerTerm(site, arg));
  for (const variable of argVariables) {
    // Naming a variable twice compares the two arguments, which is a use.
    if (argVariables.filter(({ name }) => name === variable.name).length === 1)
      site.scope.markUnused(variable.name);
  }
  checkArguments(site, written);
  const args = written.map((arg) => makePlain(site, arg));

  lowerBody(site, branch.body);
  const keys = variableKeys(rule).map((key) => lowerToPlain(site, key));
  const value = lowerToPlain(site, branch.value);
  reportUnusedVariables(site);
  return { args, steps: site.steps, keys, value, location: branch.location };
}

function checkArguments(site: Site, args: LoweredBranch['args']): void {
  const call = site.steps[0];
  if (call) report(site, 'rego_compile_error', 'rule arguments cannot contain calls', call.location);
  for (const arg of args) {
    visitTerm(arg, (term) => {
      if (term.kind !== 'ref') return;
      const label = typeof term.head === 'string' ? term.head : term.head.label;
      report(site, 'rego_unsafe_var_error', `var ${label} is unsafe`, term.location);
    });
  }
}

function reportUnusedArguments(sites: readonly Site[], { location }: Branch): void {
  const unused = sites.map(({ scope }) => scope.unused('arg').map(({ label }) => label));
  for (const label of unused[0]!.filter((name) => unused.every((names) => names.includes(name)))) {
    const message = `unused argument ${label}. (hint: use _ (wildcard variable) instead)`;
    report(sites[0]!, 'rego_compile_error', message, location);
  }
}
