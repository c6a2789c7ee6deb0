import type { State } from '../state/state.js';

/**
 * What health says of the store: nothing while it is followed. An outage is an error only on demand, since it hits
 * every replica at once and they can all still decide. Anyone may ask, so the cause is left to the log.
 */
export function storeHealth({ fault, freshness }: State, isRequired: boolean): Record<string, string> {
  if (fault === undefined) return {};
  if (freshness.isStale)
    return { store: 'stale', error: 'out of step with the store for longer than --max-staleness' };
  return { store: 'behind', ...(isRequired && { error: 'the store cannot be followed' }) };
}
