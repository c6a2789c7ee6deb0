import { readFileSync } from 'node:fs';
import t from 'tap';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../../support/opa-server.js';
import { needs, opa } from '../../support/oracle.js';
import { send, startServer } from '../../support/server.js';
import { DIFFERENCES } from './differences.js';
import { FILES, REQUESTS } from './requests.js';

const args = ['-b', `${t.testdir(FILES)}/owned.tar.gz`];

const ask = ({ url: base }, [method, url, body, headers]) => send(base, url, { method, body, headers });

async function startOracle(t) {
  const oracle = await startOpa(args);
  t.teardown(oracle.stop);
  return oracle;
}

/** The parts of a reply that a client acts on. The result stays text, so that numbers are compared exactly. */
function outcomeOf(url, { status, json, text, headers }) {
  if (status >= 400) return { status, code: json?.code, cause: json?.errors?.[0].code };
  if (json === undefined) return { status, location: headers.location };
  const document = parseJson(text);
  if (!url.startsWith('/v1/')) return { status, result: printJson(document) };
  const { result = null, warning } = document;
  if (url.startsWith('/v1/policies') && result) delete result.ast;
  return { status, fields: Object.keys(json).toSorted(), result: printJson(result), warning: warning?.code };
}

t.test('OPA and Postern agree on status, result and error code', needs({ opa }), async (t) => {
  const servers = await Promise.all([startOracle(t), startServer(t, args)]);
  const disagreements = [];
  for (const request of REQUESTS) {
    const replies = await Promise.all(servers.map((server) => ask(server, request)));
    const [expected, actual] = replies.map((reply) => outcomeOf(request[1], reply));
    // Postern may list a cause where OPA gives only a message.
    if (expected.cause === undefined) delete actual.cause;
    if (JSON.stringify(expected) !== JSON.stringify(actual))
      disagreements.push({ request: request.slice(0, 3).join(' ').slice(0, 200), expected, actual });
  }
  t.strictSame(disagreements, [], `${REQUESTS.length} requests`);
});

t.test('the docs list exactly the differences that are tested', async (t) => {
  const page = readFileSync(new URL('../../../docs/compatibility.md', import.meta.url), 'utf8');
  const section = page.split(/^## /m).find((text) => text.startsWith('Replies that differ'));
  const topics = [...section.matchAll(/^\| (.+?) \|/gm)].map(([, topic]) => topic).slice(1);
  t.strictSame(topics, Object.keys(DIFFERENCES));
});

t.test("Postern's side of each difference", async (t) => {
  const server = await startServer(t, args);
  for (const [topic, [request, , expected]] of Object.entries(DIFFERENCES))
    t.match(await ask(server, request), expected, topic);
});

t.test("OPA's side of each difference", needs({ opa }), async (t) => {
  const oracle = await startOracle(t);
  for (const [topic, [request, expected]] of Object.entries(DIFFERENCES))
    t.match(await ask(oracle, request), expected, topic);
});
