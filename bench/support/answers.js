import assert from 'node:assert/strict';

const CHECKED = 200;

/** The reply's document, if it has one. Any status but success is an error. */
export async function send(server, method, path, body) {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(server.url + path, { method, headers, body });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${server.name} answered ${reply.status}: ${text}`);
  return text && JSON.parse(text);
}

/** What a workload's requests look like in OPA's Data API. */
export function trafficOf({ path, inputs }) {
  return { path: `/v1/data/${path.join('/')}`, bodies: inputs.map((input) => JSON.stringify({ input })) };
}

/** A server's answers to the first requests. It may have `traffic` of its own, and `answerIn(reply)`. */
export async function answersOf(server, traffic) {
  const { path, bodies } = server.traffic ?? traffic;
  const { answerIn = (reply) => reply.result } = server;
  const answers = [];
  for (const body of bodies.slice(0, CHECKED)) answers.push(answerIn(await send(server, 'POST', path, body)));
  assert.ok(new Set(answers.map(String)).size > 1, `${server.name} gives one answer to everything`);
  return answers;
}

export async function requireEqualAnswers(servers, traffic) {
  let expected;
  for (const server of Object.values(servers).filter(({ decides }) => decides !== false)) {
    const answers = await answersOf(server, traffic);
    assert.deepEqual(answers, (expected ??= answers), `${server.name} answers differently`);
  }
}
