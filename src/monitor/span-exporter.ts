import type { SpanExporter } from '@opentelemetry/sdk-trace';
import { SettingsError } from '../settings/setting.js';
import { messageOf } from '../value/errors.js';
import { readPemFile } from '../value/pem.js';
import type { TracingConfig } from './settings.js';

/** An absent collector holds up a shutdown for this long. */
const TIMEOUT_MS = 5000;

/** Loads only the library of the protocol that is asked for. */
export async function createExporter(config: TracingConfig): Promise<SpanExporter> {
  const isGrpc = config.type === 'grpc';
  const { encryption, address = `localhost:${isGrpc ? 4317 : 4318}` } = config;
  const url = `${encryption === 'off' ? 'http' : 'https'}://${address}`;
  const timeoutMillis = config.batch_span_processor_options?.export_timeout_ms ?? TIMEOUT_MS;
  const rejectUnauthorized = !config.allow_insecure_tls;
  const ca = encryption === 'off' ? undefined : readPem(config.tls_ca_cert_file);
  const [cert, key] =
    encryption === 'mtls' ? [config.tls_cert_file, config.tls_private_key_file].map(readPem) : [];

  if (!isGrpc) {
    const { OTLPTraceExporter } = await import('@opentelemetry/exporter-trace-otlp-proto');
    const httpAgentOptions = { keepAlive: true, ca, cert, key, rejectUnauthorized };
    return new OTLPTraceExporter({ url: `${url}/v1/traces`, timeoutMillis, httpAgentOptions });
  }
  const { OTLPTraceExporter } = await import('@opentelemetry/exporter-trace-otlp-grpc');
  const { credentials: kinds } = await import('@grpc/grpc-js');
  const credentials =
    encryption === 'off' ? kinds.createInsecure() : kinds.createSsl(ca, key, cert, { rejectUnauthorized });
  return new OTLPTraceExporter({ url, timeoutMillis, credentials });
}

function readPem(path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : Buffer.from(readPemFile(path));
  } catch (error) {
    throw new SettingsError(`distributed_tracing: cannot read ${path}: ${messageOf(error)}`);
  }
}
