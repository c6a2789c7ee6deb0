import { buckets } from '../monitor/settings.js';
import { section, unsupported } from '../settings/section.js';
import { integer } from '../settings/types.js';

/** The `server` of OPA's config file. */
export const serverSection = section({
  decoding: section({ max_length: integer(1), gzip: section({ max_length: integer(1) }) }),
  encoding: section({ gzip: section({ min_length: integer(1), compression_level: integer(0, 9) }) }),
  metrics: section({ prom: section({ http_request_duration_seconds: section({ buckets }) }) }),
  logger_plugin: unsupported('plugins'),
});

export type ServerSection = ReturnType<typeof serverSection.read>;
