import type { LoweredBranch, LoweredRule, Step } from '../../rego/check/lowered.js';
import type { Observer } from '../../rego/runtime/evaluation.js';
import type { Location, Module } from '../../rego/syntax/ast.js';
import { Locator } from '../../rego/syntax/locator.js';
import { childrenOf, childrenOfRule } from '../../rego/syntax/nodes.js';

interface Point {
  readonly row: number;
  readonly col: number;
}

interface Range {
  readonly start: Point;
  readonly end: Point;
}

interface Totals {
  readonly covered_lines?: number;
  readonly not_covered_lines?: number;
  readonly coverage?: number;
}

interface FileCoverage extends Totals {
  readonly covered?: readonly Range[];
  readonly not_covered?: readonly Range[];
}

/** In the form of OPA's report. */
export interface CoverageReport extends Required<Totals> {
  readonly files: Readonly<Record<string, FileCoverage>>;
}

function rowsOf(ranges: readonly Range[]): Set<number> {
  const rows = new Set<number>();
  for (const { start, end } of ranges) for (let row = start.row; row <= end.row; row++) rows.add(row);
  return rows;
}

function totals(covered: number, notCovered: number): Required<Totals> {
  const coverage = covered === 0 ? 0 : (100 * covered) / (covered + notCovered);
  return { covered_lines: covered, not_covered_lines: notCovered, coverage };
}

function spanKey({ start, end }: Location): string {
  return `${start}-${end}`;
}

/** An expression is covered once it is evaluated, and a rule's head once the rule holds. */
export class Coverage implements Observer {
  readonly #steps = new Set<Step>();
  readonly #passed = new Map<LoweredBranch, LoweredRule>();

  enterBranch(): void {}

  passBranch(rule: LoweredRule, branch: LoweredBranch): void {
    this.#passed.set(branch, rule);
  }

  enterStep(step: Step): void {
    this.#steps.add(step);
  }

  passStep(): void {}

  /** `modules` are as they were written. */
  report(modules: readonly Module[]): CoverageReport {
    const reached = new Map(modules.map(({ source }) => [source.name, new Map<string, Location>()]));
    const add = (location: Location): void => {
      if (location.end > location.start) reached.get(location.file)?.set(spanKey(location), location);
    };
    for (const step of this.#steps) add(step.expression);
    for (const [branch, rule] of this.#passed) add(rule.source.branches[rule.branches.indexOf(branch)]!.head);
    const files = modules
      .filter(({ rules }) => rules.length > 0)
      .map((module) => [module.source.name, fileCoverage(module, reached.get(module.source.name)!)] as const)
      .toSorted(([a], [b]) => (a < b ? -1 : 1));
    const sum = (key: keyof Totals): number => files.reduce((total, [, file]) => total + (file[key] ?? 0), 0);
    return { files: Object.fromEntries(files), ...totals(sum('covered_lines'), sum('not_covered_lines')) };
  }
}

/** Every head and expression, however deep. Declarations with `some` count only once they are reached. */
function coverable({ rules }: Module): Location[] {
  const locations = rules.flatMap(({ branches }) => branches.map(({ head }) => head));
  const pending = rules.flatMap(childrenOfRule);
  for (const node of pending) {
    if ('withs' in node && node.kind !== 'some' && node.kind !== 'someIn') locations.push(node.location);
    for (const child of childrenOf(node)) pending.push(child);
  }
  return locations;
}

function bySpan(a: Location, b: Location): number {
  return a.start - b.start || a.end - b.end;
}

/** The distinct `locations` that lie inside none of `covers`. As in OPA, the parts of what was reached are not missed. */
function outside(locations: readonly Location[], covers: readonly Location[]): Location[] {
  const ahead = covers.toSorted(bySpan).toReversed();
  let coveredTo = 0;
  const distinct = new Map(locations.map((location) => [spanKey(location), location]));
  return [...distinct.values()].toSorted(bySpan).filter(({ start, end }) => {
    while (ahead.length > 0 && ahead.at(-1)!.start <= start)
      coveredTo = Math.max(coveredTo, ahead.pop()!.end);
    return end > coveredTo;
  });
}

function fileCoverage(module: Module, reached: ReadonlyMap<string, Location>): FileCoverage {
  const locator = new Locator(module.source.name, module.source.text);
  const toRanges = (locations: Iterable<Location>): Range[] =>
    [...locations].toSorted(bySpan).map(({ row, col, end }) => {
      const last = locator.locate(end, end);
      return { start: { row, col }, end: { row: last.row, col: last.col } };
    });
  const covered = toRanges(reached.values());
  const notCovered = toRanges(outside(coverable(module), [...reached.values()]));
  const all = { covered, not_covered: notCovered, ...totals(rowsOf(covered).size, rowsOf(notCovered).size) };
  // OPA leaves out what is empty or zero.
  return Object.fromEntries(
    Object.entries(all).filter(([, value]) => (Array.isArray(value) ? value.length : value)),
  );
}

/** `file:3-5` for each run of lines that is not covered. */
export function uncoveredLines({ files }: CoverageReport): string[] {
  return Object.entries(files).flatMap(([file, { not_covered: ranges = [] }]) => {
    const rows = rowsOf(ranges);
    return [...rows]
      .filter((row) => !rows.has(row - 1))
      .map((first) => {
        let last = first;
        while (rows.has(last + 1)) last++;
        return `${file}:${first}${last > first ? `-${last}` : ''}`;
      });
  });
}
