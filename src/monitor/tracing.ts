import type { IncomingHttpHeaders } from 'node:http';
import {
  type Attributes,
  defaultTextMapGetter,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
} from '@opentelemetry/api';
import { setGlobalErrorHandler, W3CTraceContextPropagator } from '@opentelemetry/core';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  BatchSpanProcessor,
  ParentBasedSampler,
  type SpanExporter,
  TraceIdRatioBasedSampler,
  TracerProvider,
} from '@opentelemetry/sdk-trace';
import type { Logger } from 'pino';
import { messageOf } from '../value/errors.js';
import { VERSION } from '../value/version.js';
import type { TracingConfig } from './settings.js';
import { createExporter } from './span-exporter.js';

type Log = Pick<Logger, 'warn'>;

const propagator = new W3CTraceContextPropagator();

/** Spans of requests. Import this file only when they are wanted: its libraries are slow to load. */
export class Tracing {
  readonly #provider: TracerProvider;
  readonly #tracer: Tracer;
  readonly #warn: (error: unknown) => void;

  static async open(config: TracingConfig, log: Log): Promise<Tracing> {
    return new Tracing(config, await createExporter(config), log);
  }

  private constructor(config: TracingConfig, exporter: SpanExporter, log: Log) {
    const { resource, batch_span_processor_options: batching } = config;
    this.#warn = (error) => log.warn({ error: messageOf(error) }, 'Spans were not exported.');
    setGlobalErrorHandler(this.#warn);
    const processor = new BatchSpanProcessor({
      exporter,
      scheduledDelayMillis: batching?.batch_timeout_ms,
      exportTimeoutMillis: batching?.export_timeout_ms,
      maxExportBatchSize: batching?.max_export_batch_size,
      maxQueueSize: batching?.max_queue_size,
    });
    this.#provider = new TracerProvider({
      sampler: new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(config.sample_percentage / 100) }),
      resource: resourceFromAttributes({
        'service.name': config.service_name,
        'service.version': resource?.service_version,
        'service.instance.id': resource?.service_instance_id,
        'service.namespace': resource?.service_namespace,
        'deployment.environment': resource?.deployment_environment,
      }),
      spanProcessors: [processor],
    });
    this.#tracer = this.#provider.getTracer('postern', VERSION);
  }

  /** Continues the trace that `traceparent` names, or starts one. */
  startRequest(name: string, headers: IncomingHttpHeaders, attributes: Attributes): Span {
    const parent = propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
    return this.#tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, parent);
  }

  /** Without a status, the client left before the reply. */
  endRequest(span: Span, status: number | undefined): void {
    if (status !== undefined) span.setAttribute('http.response.status_code', status);
    if (status === undefined || status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end();
  }

  close(): Promise<void> {
    return this.#provider.shutdown().catch(this.#warn);
  }
}
