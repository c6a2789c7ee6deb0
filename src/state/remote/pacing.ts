import { SettingsError } from '../../settings/setting.js';
import { integer } from '../../settings/types.js';
import { MAX_SECONDS } from './service-config.js';

export const SHORTEST_DELAY_MS = 100;
const BACKOFF_FACTOR = 1.6;

interface Pace {
  readonly minMs: number;
  readonly maxMs: number;
}

/** The keys of a section that say how often a service is called. */
export const delayFields = {
  min_delay_seconds: integer(0, MAX_SECONDS),
  max_delay_seconds: integer(0, MAX_SECONDS),
};

export function paceOf(
  { min_delay_seconds: min, max_delay_seconds: max }: Record<keyof typeof delayFields, number | undefined>,
  usual: Pace,
): Pace {
  if (min === undefined && max === undefined) return usual;
  if (min === undefined || max === undefined)
    throw new SettingsError('expected both min_delay_seconds and max_delay_seconds, or neither');
  if (max < min) throw new SettingsError('max_delay_seconds is less than min_delay_seconds');
  return { minMs: min * 1000, maxMs: max * 1000 };
}

/** How long to wait before the next call. It is random, so that a fleet does not call all at once. */
export function nextDelay({ minMs, maxMs }: Pace, failuresInARow: number): number {
  if (failuresInARow === 0) return minMs + Math.random() * (maxMs - minMs);
  return (
    Math.min(SHORTEST_DELAY_MS * BACKOFF_FACTOR ** (failuresInARow - 1), maxMs) * (1 - Math.random() / 5)
  );
}
