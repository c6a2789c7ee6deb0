import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { until } from './state.js';

/**
 * A loopback server until the test ends. It records `requests`, and answers each with `answer(request, response)`,
 * which `serve(archive, etag)` sets to what a bundle server does. With `tls` options it speaks HTTPS.
 */
export async function startBundleServer(t, tls) {
  const stub = {
    requests: [],
    answer: (_, response) => response.writeHead(404).end(),
    serve(archive, etag, headers = {}) {
      stub.answer = (request, response) => {
        if (etag && request.headers['if-none-match'] === etag) response.writeHead(304).end();
        else response.writeHead(200, { ...headers, ...(etag && { etag }) }).end(archive);
      };
    },
    /** Resolves once the reply to a request that is yet to come has been dealt with. */
    polled() {
      const seen = stub.requests.length;
      return until(() => stub.requests.length >= seen + 2);
    },
  };
  const listener = async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    stub.requests.push({ url: request.url, headers: request.headers, body });
    stub.answer(request, response);
  };
  const server = (tls ? https.createServer(tls, listener) : http.createServer(listener)).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return Object.assign(stub, { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` });
}
