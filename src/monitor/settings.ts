import { only, refined, section, unsupported, withDefault } from '../settings/section.js';
import { type Declarations, SettingsError, type SettingsOf } from '../settings/setting.js';
import { anyText, boolean, decimal, integer, listOf, mapOf, oneOf, text } from '../settings/types.js';

/** The upper bounds of a histogram. */
export const buckets = refined(listOf(decimal(0)), (bounds) => {
  if (bounds.every((bound, at) => at === 0 || bound > bounds[at - 1]!)) return bounds;
  throw new SettingsError('expected numbers in rising order');
});

const status = section({
  service: anyText,
  partition_name: anyText,
  console: boolean,
  prometheus: boolean,
  prometheus_config: section({ collectors: section({ bundle_loading_duration_ns: section({ buckets }) }) }),
  trigger: only('periodic', 'manual triggers'),
  plugin: unsupported('plugins'),
});

const tracing = refined(
  section({
    type: refined(anyText, (given) => (given === '' ? undefined : oneOf('grpc', 'http').read(given))),
    address: text('host:port'),
    service_name: withDefault(text('name'), 'opa'),
    sample_percentage: withDefault(decimal(0, 100), 100),
    encryption: withDefault(oneOf('off', 'tls', 'mtls'), 'off'),
    allow_insecure_tls: boolean,
    tls_cert_file: text('file'),
    tls_private_key_file: text('file'),
    tls_ca_cert_file: text('file'),
    resource: section({
      service_version: anyText,
      service_instance_id: anyText,
      service_namespace: anyText,
      deployment_environment: anyText,
    }),
    batch_span_processor_options: section({
      blocking: only('false', 'making decisions wait for the export of spans'),
      batch_timeout_ms: integer(1),
      export_timeout_ms: integer(1),
      max_export_batch_size: integer(1),
      max_queue_size: integer(1),
    }),
  }),
  (given) => {
    if (given.encryption === 'mtls' && !(given.tls_cert_file && given.tls_private_key_file))
      throw new SettingsError('mtls needs tls_cert_file and tls_private_key_file');
    if (
      given.address !== undefined &&
      (/[/@]/.test(given.address) || !URL.canParse(`http://${given.address}`))
    )
      throw new SettingsError('address: expected HOST:PORT');
    return given;
  },
);

export type TracingConfig = ReturnType<typeof tracing.read>;

export const monitorSettings = {
  labels: {
    name: 'labels',
    type: mapOf(anyText),
    fileOnly: true,
    help: 'names and values that identify this server in decision logs and status reports',
  },
  status: {
    name: 'status',
    type: status,
    fileOnly: true,
    help: 'serve /v1/status, and report to a service or the console',
  },
  tracing: {
    name: 'distributed-tracing',
    type: tracing,
    fileOnly: true,
    help: 'send a span for each request over OTLP',
  },
} satisfies Declarations;

export type MonitorSettings = SettingsOf<typeof monitorSettings>;
