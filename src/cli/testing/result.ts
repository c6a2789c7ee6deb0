import type { Position, Problem } from '../../rego/errors.js';
import type { Case } from './cases.js';

export type Verdict = 'PASS' | 'FAIL' | 'SKIPPED' | 'ERROR';

/** How one test came out, whatever kind of test it is. */
export interface TestResult {
  readonly location: Position;
  readonly package: string;
  readonly name: string;
  readonly verdict: Verdict;
  readonly durationMs: number;
  readonly error?: Problem<string>;
  /** The lines that it printed. */
  readonly output?: readonly string[];
  readonly cases?: ReadonlyMap<string, Case>;
  /** Lines that say why it failed. */
  readonly explanation?: readonly string[];
}
