import type { Decider } from '../decision/decider.js';
import type { DecisionLogging } from '../decision/log/open.js';
import { byLabel, counter, type Family, gauge, single } from './family.js';

export function decisionMetrics({ counts, cacheUse }: Decider): Family[] {
  const failures = Object.entries(counts.failures).flatMap(([outcome, perEngine]) =>
    byLabel('engine', perEngine, { outcome }),
  );
  return [
    counter(
      'postern_decisions_total',
      'Questions asked, by the engine that owns the path.',
      byLabel('engine', counts.decisions),
    ),
    counter('postern_decision_failures_total', 'Failed decisions, by what the caller got.', failures),
    counter('postern_cache_hits_total', 'Decisions that came from the cache.', single(counts.cacheHits)),
    counter(
      'postern_cache_misses_total',
      'Look-ups in the cache that found nothing fresh.',
      single(counts.cacheMisses),
    ),
    gauge('postern_cache_entries', 'Answers in the cache.', single(cacheUse.entries)),
    gauge(
      'postern_cache_size_bytes',
      'Estimated memory of the answers in the cache.',
      single(cacheUse.bytes),
    ),
  ];
}

export function decisionLogMetrics({ losses, uploader }: DecisionLogging): Family[] {
  const dropped = counter(
    'postern_decision_logs_dropped_total',
    'Events that did not reach a destination, other than by the drop rule.',
    byLabel('reason', losses.totals),
  );
  if (!uploader) return [dropped];
  const { code = '', http_code: httpCode = '' } = uploader.status;
  return [
    dropped,
    gauge(
      'decision_logs_buffer_size_bytes',
      'Compressed events that wait for an upload.',
      single(uploader.bufferedBytes),
    ),
    gauge(
      'decision_logs_status_gauge',
      'How the latest upload ended.',
      [{ labels: { code, http_code: String(httpCode) }, value: 1 }],
      'max',
    ),
  ];
}
