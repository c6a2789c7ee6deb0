import { renameSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { numbers } from '../support/engines.js';
import { seededRandom } from '../support/random.js';
import { startServer } from '../support/server.js';
import { archiveOf, folderWith } from '../support/state.js';
import { fixtureModule } from '../support/wasm.js';

const CLIENTS = 4;
const USERS = 50;
/** Enough for one step of each kind, which a client starts with. */
const LEAST_TURNS = 10;
const PAUSE_MS = 20;
const RELOAD_EVERY_MS = 2000;
const MEMORY_SAMPLES = 10;

const policyOf = (edition) => `package app
edition := ${edition}
default allow := false
allow if data.live[input.client][input.user] == "editor"
squares := count([1 | some a in input; some b in input; a == b])`;

const wasmBundle = () =>
  archiveOf({
    '.manifest': {
      roots: ['authz', 'users', 'grants'],
      wasm: [{ entrypoint: 'authz/allow', module: '/policy.wasm' }],
    },
    'policy.wasm': fixtureModule('authz'),
    'data.json': { grants: { editor: ['write'] }, users: { ada: { role: 'editor' } } },
  });

/** Decisions of every engine, writes and reloads, with each answer checked. Gives counts, and memory over time. */
export async function soak(t, seconds, seed) {
  const folder = folderWith({ 'files/app.rego': policyOf(0), 'wasm.tar.gz': wasmBundle() });
  const flags = ['--watch', '--log-level-request=off', '--eval-timeout=1m', '--decision-log-file=/dev/null'];
  const server = await startServer(t, [...flags, 'files', 'wasm.tar.gz'], { cwd: folder });
  const agent = new Agent({ keepAlive: true });
  t.teardown(() => agent.destroy());
  const request = (path, options) => server.request(path, { agent, isChecked: false, ...options });
  const decide = async (path, input) => (await request(`/v1/data/${path}`, { body: { input } })).json.result;
  const outcome = { counts: {}, faults: [], memory: [] };
  const check = (kind, found, wanted) => {
    outcome.counts[kind] = (outcome.counts[kind] ?? 0) + 1;
    if (!isDeepStrictEqual(found, wanted)) outcome.faults.push({ kind, found, wanted });
  };
  const end = performance.now() + seconds * 1000;
  const repeat = async (pauseMs, step, leastTurns = 1) => {
    let turn = 0;
    do {
      await sleep(pauseMs);
      await step(++turn);
    } while (turn < leastTurns || performance.now() < end);
  };

  async function reload(edition) {
    writeFileSync(join(folder, 'next'), policyOf(edition));
    renameSync(join(folder, 'next'), join(folder, 'files/app.rego'));
    if (edition % 2 === 0) process.kill(server.pid, 'SIGHUP');
    let seen = edition - 1;
    for (let tries = 0; seen === edition - 1 && tries < 600; tries++) {
      await sleep(100);
      seen = await decide('app/edition', {});
    }
    check('reloads', seen, edition);
  }

  async function sampleMemory() {
    const { text } = await request('/metrics');
    const read = (name) => Number(new RegExp(`^${name} (.+)`, 'm').exec(text)[1]);
    outcome.memory.push(Math.round(read('process_resident_memory_bytes') / 2 ** 20));
    outcome.cpuSeconds = Math.round(read('process_cpu_seconds_total'));
  }

  await Promise.all([
    repeat(RELOAD_EVERY_MS, reload),
    repeat((seconds * 1000) / MEMORY_SAMPLES, sampleMemory),
    ...numbers(CLIENTS).map((id) =>
      repeat(PAUSE_MS, clientOf(`c${id}`, seededRandom(seed + id), { request, decide, check }), LEAST_TURNS),
    ),
  ]);
  return outcome;
}

/** One client's step. No other client writes its documents, so it knows every answer. */
function clientOf(client, random, { request, decide, check }) {
  const editors = new Set();
  const anyUser = () => `u${random.below(USERS)}`;
  const checkUser = async (user) =>
    check('source decisions', await decide('app/allow', { client, user }), editors.has(user));

  async function writeData() {
    const user = anyUser();
    await checkUser(user);
    const role = editors.delete(user) ? 'viewer' : editors.add(user) && 'editor';
    const reply = await request(`/v1/data/live/${client}/${user}`, { method: 'PUT', body: `"${role}"` });
    check('data writes', reply.status, 204);
    await checkUser(user);
  }

  async function writePolicy(turn) {
    const body = `package written.${client}\nturn := ${turn}`;
    check('policy writes', (await request(`/v1/policies/${client}`, { method: 'PUT', body })).status, 200);
    check('source decisions', await decide(`written/${client}/turn`, {}), turn);
  }

  async function askWasm(turn) {
    const user = random.pick(['ada', `u${turn}`]);
    check('WASM decisions', await decide('authz/allow', { user, action: 'write', turn }), user === 'ada');
  }

  async function askModel(turn) {
    check('model decisions', await decide('forge/access/allow', { action: `unknown${turn}` }), false);
  }

  async function askBatch() {
    const users = [...new Set(random.times(20, anyUser))];
    const inputs = Object.fromEntries(users.map((user) => [user, { client, user }]));
    const { responses } = (await request('/v1/batch/data/app/allow', { body: { inputs } })).json;
    const allowed = users.filter((user) => responses[user].result);
    check('batches', allowed, users.filter(editors.has, editors));
  }

  async function askSlowly() {
    const count = 1500 + random.below(100);
    check('slow decisions', await decide('app/squares', numbers(count)), count);
  }

  const steps = [
    [240, () => checkUser(anyUser())],
    [80, askWasm],
    [40, askModel],
    [20, writeData],
    [18, askBatch],
    [1, writePolicy],
    [1, askSlowly],
  ];
  const mix = steps.flatMap(([weight, step]) => Array(weight).fill(step));
  return (turn) => (steps[turn - 1]?.[1] ?? random.pick(mix))(turn);
}
