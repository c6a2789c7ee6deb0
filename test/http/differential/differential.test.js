import { readFileSync } from 'node:fs';
import t from 'tap';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../../support/opa-server.js';
import { needs, opa } from '../../support/oracle.js';
import { send, startServer } from '../../support/server.js';
import { DIFFERENCES } from './differences.js';
import { FILES, REQUESTS } from './requests.js';

const folder = t.testdir(FILES);
const WITH_BUNDLE = ['-b', `${folder}/owned.tar.gz`];

const ask = ({ url: base }, [method, url, body, headers]) => send(base, url, { method, body, headers });

async function startOracle(t, args) {
  const oracle = await startOpa(args);
  t.teardown(oracle.stop);
  return oracle;
}

/** OPA lists modules in no order, and leaves a slash before the id of a bundled one. */
const sourcesOf = (policies = []) =>
  Object.fromEntries([policies].flat().map(({ id, raw }) => [id.replace(/^\/(?=.*\.tar\.gz)/, ''), raw]));

/** The parts of a reply that a client acts on. The result stays text, so that numbers are compared exactly. */
function outcomeOf(url, { status, json, text, headers }) {
  if (status >= 400) return { status, code: json?.code, cause: json?.errors?.[0].code };
  if (json === undefined) return { status, location: headers.location };
  const document = parseJson(text);
  if (!url.startsWith('/v1/')) return { status, result: printJson(document) };
  const { warning } = document;
  const result = url.startsWith('/v1/policies') ? sourcesOf(document.result) : (document.result ?? null);
  return { status, fields: Object.keys(json).toSorted(), result: printJson(result), warning: warning?.code };
}

async function compare(t, args) {
  const servers = await Promise.all([startOracle(t, args), startServer(t, args)]);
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
}

t.test('OPA and Postern agree, with a bundle', needs({ opa }), (t) => compare(t, WITH_BUNDLE));
t.test('OPA and Postern agree, with files', needs({ opa }), (t) => compare(t, [`${folder}/files`]));

t.test('the docs list exactly the differences that are tested', async (t) => {
  const page = readFileSync(new URL('../../../docs/compatibility.md', import.meta.url), 'utf8');
  const section = page.split(/^## /m).find((text) => text.startsWith('Replies that differ'));
  const topics = [...section.matchAll(/^\| (.+?) \|/gm)].map(([, topic]) => topic).slice(1);
  t.strictSame(topics, Object.keys(DIFFERENCES));
});

t.test("Postern's side of each difference", async (t) => {
  const server = await startServer(t, WITH_BUNDLE);
  for (const [topic, [request, , expected]] of Object.entries(DIFFERENCES))
    t.match(await ask(server, request), expected, topic);
});

t.test("OPA's side of each difference", needs({ opa }), async (t) => {
  const oracle = await startOracle(t, WITH_BUNDLE);
  for (const [topic, [request, expected]] of Object.entries(DIFFERENCES))
    t.match(await ask(oracle, request), expected, topic);
});
