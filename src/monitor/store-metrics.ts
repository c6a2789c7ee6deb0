import type { State } from '../state/state.js';
import { type Family, gauge, single } from './family.js';

export function storeMetrics({ fault, freshness }: State): Family[] {
  const behindSeconds = fault === undefined ? 0 : freshness.ageMs / 1000;
  return [
    gauge(
      'postern_store_revision',
      "The store's revision that is in force.",
      single(freshness.revision),
      'min',
    ),
    gauge(
      'postern_store_behind_seconds',
      'How long the store could not be followed.',
      single(behindSeconds),
      'max',
    ),
  ];
}
