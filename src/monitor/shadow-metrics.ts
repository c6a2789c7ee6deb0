import type { Shadow } from '../decision/shadow/shadow.js';
import { byLabel, counter, type Family, gauge, single } from './family.js';

export function shadowMetrics({ counts, skipped, candidate }: Shadow): Family[] {
  return [
    counter(
      'postern_shadow_comparisons_total',
      'Live decisions that the candidate made too.',
      single(counts.compared),
    ),
    counter(
      'postern_shadow_disagreements_total',
      'Comparisons with another outcome.',
      single(counts.disagreed),
    ),
    counter(
      'postern_shadow_errors_total',
      'Disagreements in which the candidate failed.',
      single(counts.failed),
    ),
    counter(
      'postern_shadow_skipped_total',
      'Live decisions that were not compared.',
      byLabel('reason', skipped),
    ),
    gauge(
      'postern_shadow_loaded',
      'Whether the candidate is loaded.',
      single(Number(candidate.isLoaded)),
      'min',
    ),
  ];
}
