import type { CompileErrorCode, Problem } from '../errors.js';
import type { Body, Location } from '../syntax/ast.js';
import type { Globals } from './globals.js';
import type { LoweredRule, Modifier, Step } from './lowered.js';
import type { RuleNode } from './rule-tree.js';
import { Scope } from './scope.js';

/** What stays the same while one module or query is lowered. */
export interface Unit {
  readonly root: RuleNode;
  readonly globals: Globals;
  readonly problems: Problem[];
  /** Whether deprecated built-ins, and variables named `input` or `data`, are errors. */
  readonly isV1: boolean;
  /** Whether unused imports, arguments and assignments are errors. */
  readonly strict: boolean;
  /** Built-ins that may not be called. */
  readonly forbiddenBuiltins: ReadonlySet<string>;
}

/** Where the steps for a piece of source go, and what they inherit. */
export interface Site {
  readonly unit: Unit;
  /** Absent in a query. */
  readonly rule?: LoweredRule;
  readonly scope: Scope;
  readonly steps: Step[];
  readonly expression: Location;
  readonly modifiers: readonly Modifier[];
}

export const NO_MODIFIERS: readonly Modifier[] = [];

export function nestedSite(site: Site, body: Body, hoists = false): Site {
  return { ...site, scope: new Scope(body, site.scope, hoists), steps: [], modifiers: NO_MODIFIERS };
}

/** For one bare expression inside another, which declares nothing and so needs no scope of its own. */
export function sealedSite(site: Site): Site {
  return { ...site, steps: [], modifiers: NO_MODIFIERS };
}

export function report(site: Site, code: CompileErrorCode, message: string, location: Location): void {
  site.unit.problems.push({ code, message, location });
}

/** What every step carries. */
export function stepBase(
  site: Site,
  location: Location,
): Pick<Step, 'location' | 'expression' | 'modifiers'> {
  return { location, expression: site.expression, modifiers: site.modifiers };
}

export function reportUnusedVariables({ unit, scope }: Site): void {
  unit.problems.push(...scope.unusedVariableProblems(unit.strict));
}
