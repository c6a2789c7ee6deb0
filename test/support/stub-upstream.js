import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';

/**
 * A server on loopback, or on `socketPath`, that stands in for an upstream OPA until the test ends.
 * `answer(call, response)` gives the body of a 200, or nothing if it deals with the response itself.
 */
export async function stubUpstream(t, answer, { socketPath, tls } = {}) {
  const calls = [];
  const handle = async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const call = { url: request.url, headers: request.headers, text, input: JSON.parse(text).input };
    calls.push(call);
    const body = await answer(call, response);
    if (body !== undefined) response.end(typeof body === 'string' ? body : JSON.stringify(body));
  };
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  await once(server.listen(socketPath ?? { host: '127.0.0.1', port: 0 }), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const url = socketPath
    ? `unix://${socketPath}`
    : `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`;
  return { url, calls };
}

/** A promise with its `resolve`, for holding a reply back until the test says. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { opened, open };
}
