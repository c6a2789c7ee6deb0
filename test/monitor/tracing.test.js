import { join } from 'node:path';
import grpc from '@grpc/grpc-js';
import t from 'tap';
import { loopbackCertificate } from '../support/x509.js';
import { configFlag, startCollector, startLoggingServer } from '../support/collector.js';
import { folderWith } from '../support/state.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const PARENT = '00f067aa0ba902b7';

async function startHttp(t) {
  const collector = await startCollector(t);
  const exported = () =>
    collector.requests.filter(({ url }) => url === '/v1/traces').map(({ bytes }) => bytes);
  return { config: { type: 'http', address: new URL(collector.url).host }, exported };
}

async function startGrpc(t, isMutual) {
  const [own, client] = [loopbackCertificate(), loopbackCertificate()];
  const files = folderWith({ ca: own.cert, cert: client.cert, key: client.key });
  const identity = { cert_chain: Buffer.from(own.cert), private_key: Buffer.from(own.key) };
  const credentials = isMutual
    ? grpc.ServerCredentials.createSsl(Buffer.from(client.cert), [identity], true)
    : grpc.ServerCredentials.createInsecure();
  const received = [];
  const server = new grpc.Server();
  const asBytes = (bytes) => bytes;
  const accept = ({ request }, reply) => {
    received.push(request);
    reply(null, Buffer.alloc(0));
  };
  server.register(
    '/opentelemetry.proto.collector.trace.v1.TraceService/Export',
    accept,
    asBytes,
    asBytes,
    'unary',
  );
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', credentials, (_, bound) => resolve(bound)),
  );
  t.teardown(() => server.forceShutdown());
  const tls = {
    encryption: 'mtls',
    tls_ca_cert_file: join(files, 'ca'),
    tls_cert_file: join(files, 'cert'),
    tls_private_key_file: join(files, 'key'),
  };
  return {
    config: { type: 'grpc', address: `localhost:${port}`, ...(isMutual && tls) },
    exported: () => received,
  };
}

const COLLECTORS = { HTTP: startHttp, gRPC: startGrpc, 'gRPC with mutual TLS': (t) => startGrpc(t, true) };

for (const [name, start] of Object.entries(COLLECTORS)) {
  t.test(`spans over ${name}`, async (t) => {
    const { config, exported } = await start(t);
    const distributed_tracing = {
      ...config,
      service_name: 'shop-policy',
      sample_percentage: 0,
      batch_span_processor_options: { export_timeout_ms: 60_000 },
    };
    const server = await startLoggingServer(t, [configFlag({ distributed_tracing })]);
    await server.request('/v1/data/app?input=%22hunter2%22', {
      headers: { traceparent: `00-${TRACE}-${PARENT}-01` },
    });
    await server.request('/v1/data/app');
    const [followed, unsampled] = (await server.finish()).events;

    t.equal(followed.trace_id, TRACE);
    t.match(unsampled, { trace_id: /^[\da-f]{32}$/, span_id: /^[\da-f]{16}$/ });
    const bytes = Buffer.concat(exported());
    for (const id of [TRACE, PARENT, followed.span_id]) t.ok(bytes.includes(id, 'hex'), id);
    for (const text of ['shop-policy', 'v1/data', 'opa.decision_id', followed.decision_id])
      t.ok(bytes.includes(text), text);
    for (const text of ['hunter2', unsampled.decision_id]) t.notOk(bytes.includes(text), `no ${text}`);
  });
}

for (const type of ['http', 'grpc']) {
  t.test(`a collector that fails costs only the spans: ${type}`, async (t) => {
    const collector = Object.assign(await startCollector(t), { status: 503 });
    const distributed_tracing = {
      type,
      address: new URL(collector.url).host,
      batch_span_processor_options: { export_timeout_ms: 2000 },
    };
    const server = await startLoggingServer(t, [configFlag({ distributed_tracing })]);
    t.equal((await server.request('/v1/data/app')).status, 200);
    t.match(await server.stop(), { status: 0, stderr: /Spans were not exported.*Server shutdown/s });
  });
}
