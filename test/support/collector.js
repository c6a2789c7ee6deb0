import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { shortTempFolder, startServer } from './server.js';
import { folderWith } from './state.js';

/** A loopback service until the test ends. It answers with `status`, or never if that is unset, and keeps each request with the status it got. */
export async function startCollector(t) {
  const collector = {
    status: 200,
    requests: [],
    /** The bodies that were posted to this path and accepted. */
    accepted: (path) =>
      collector.requests
        .filter(({ url, status }) => url === path && status < 300)
        .map(({ headers, bytes }) =>
          JSON.parse(headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes),
        ),
    events: (path = '/logs') => collector.accepted(path).flat(),
  };
  const server = http.createServer(async (request, response) => {
    const bytes = Buffer.concat(await request.toArray().catch(() => []));
    collector.requests.push({ url: request.url, headers: request.headers, bytes, status: collector.status });
    if (collector.status !== undefined) response.writeHead(collector.status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return Object.assign(collector, { url: `http://127.0.0.1:${server.address().port}` });
}

/** The flag for a config file with this content, which is text or a value to write as JSON. */
export function configFlag(config) {
  return `--config-file=${join(folderWith({ 'config.yaml': config }), 'config.yaml')}`;
}

export const parseLines = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** A server that logs decisions to a file. `finish` stops it and gives `{ text, events }`. */
export async function startLoggingServer(t, args, start = startServer) {
  const file = join(shortTempFolder(t), 'decisions.jsonl');
  const server = await start(t, [`--decision-log-file=${file}`, ...args]);
  async function finish() {
    await server.stop();
    const text = readFileSync(file, 'utf8');
    return { text, events: parseLines(text) };
  }
  return { ...server, file, finish };
}

/** The samples of `/metrics`, by their name and labels as written. */
export async function scrape(server, options) {
  const { text } = await server.request('/metrics', options);
  return Object.fromEntries(
    [...text.matchAll(/^([^#\n].*) (\S+)$/gm)].map(([, series, value]) => [series, Number(value)]),
  );
}
