import { gzipSync } from 'node:zlib';
import { description } from '../support/openapi.js';
import { seededRandom } from '../support/random.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';
import { damageBytes, damageText, damageValue } from './damage.js';

const ADMIN = 'ann@example.com';
const MODELS = ['zddc', 'forge', 'docstore', 'omnigraph', 'cedar'].map((name) => `${name}/access`);
const POLICY = 'package written\nallow if input.a == data.stored.a';
const FILES = {
  'p.rego': 'package p\necho := input\nallow if input.a == 1',
  'authzen.rego': 'package authzen\nallow if input.subject.id == "a"',
  'p.cedar': 'permit(principal, action, resource) when { context.a == 1 };',
  'branch-policy.yaml':
    'version: 1\ngroups: {g: [a]}\nrules: [{id: r, allow: {actors: {group: g}, actions: [read]}}]',
};

/** One input with the fields of every model, so that damage reaches past their first checks. */
const INPUT = {
  a: 1,
  user: { email: ADMIN },
  actor: ADMIN,
  action: 'read',
  method: 'GET',
  branch: 'main',
  path: '/repos/r/-/tree',
  policy_chain: { has_any_file: true, levels: [{ acl: { permissions: { '*@example.com': 'rw' } } }] },
};
const CEDAR_INPUT = { principal: 'U::"a"', action: 'Action::"b"', resource: 'R::"c"', context: { a: 1 } };

/** Values that get a request past its first checks, by the name of a parameter or property. */
const LIKELY = {
  path: ['p/allow', 'p/echo', 'stored', 'stored/a/0', 'OWNERS', '.docstore/policy/g.rego', ...MODELS],
  input: [INPUT, CEDAR_INPUT],
  inputs: [{ one: INPUT, two: CEDAR_INPUT }],
  repo: ['r'],
  branch: ['main', 'topic', 'topic'],
  identity: ['bo@example.com'],
  content: [ADMIN, 'package docstore.g\nallow := true'],
  query: ['x := data.p.echo', 'some x in numbers.range(1, 3)'],
  q: ['x := data.stored[_]'],
  'Postern-Min-Revision': [0],
};

const resolve = (node) =>
  node.$ref
    ? node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], description)
    : node;

function valueFor(random, node = {}, name = '') {
  if (Object.hasOwn(LIKELY, name)) return random.pick(LIKELY[name]);
  const base = resolve(node);
  const schema = { ...base, ...node };
  if (schema.enum ?? schema.examples) return random.pick(schema.enum ?? schema.examples);
  if (schema.type === 'array') return random.times(random.below(3), () => valueFor(random, schema.items));
  const properties = Object.entries({ ...base.properties, ...node.properties });
  const parts = (schema.allOf ?? []).map((part) => valueFor(random, part));
  if (schema.type === 'object' || properties.length + parts.length > 0) {
    const members = properties.map(([key, property]) => [key, valueFor(random, property, key)]);
    return Object.assign(Object.fromEntries(members), ...parts);
  }
  const byType = { string: 'a', integer: random.below(3), boolean: random.chance(0.5) };
  return schema.const ?? byType[schema.type] ?? { a: [1] };
}

const OPERATIONS = Object.entries(description.paths).flatMap(([template, { parameters = [], ...byMethod }]) =>
  Object.entries(byMethod).map(([method, operation]) => ({
    template,
    method: method.toUpperCase(),
    parameters: [...parameters, ...(operation.parameters ?? [])].map(resolve),
    content: operation.requestBody && resolve(operation.requestBody).content,
  })),
);

const escaped = (text) => text.toWellFormed().replace(/[^!-~]|[#?]/gu, encodeURIComponent);

function requestFor(random, { template, method, parameters, content }) {
  const sometimes = (damage, value, chance = 0.15) => (random.chance(chance) ? damage(random, value) : value);
  const headers = {};
  const query = [];
  let path = template;
  for (const { name, in: place, required, schema } of parameters) {
    if (!required && random.chance(0.7)) continue;
    const value = valueFor(random, schema, name);
    const text = escaped(sometimes(damageText, typeof value === 'string' ? value : JSON.stringify(value)));
    if (place === 'path') path = path.replace(`{${name}}`, () => text || '%20');
    else if (place === 'query') query.push(`${name}=${text}`);
    else headers[name] = text;
  }
  if (query.length > 0) path += `?${query.join('&')}`;
  if (!content) return { path, method, headers };

  const [type, { schema }] = random.pick(Object.entries(content));
  const text =
    type === 'text/plain' ? POLICY : JSON.stringify(sometimes(damageValue, valueFor(random, schema), 0.6));
  headers['content-type'] = escaped(sometimes(damageText, type, 0.05));
  let body = Buffer.from(sometimes(damageText, text));
  if (random.chance(0.1)) [body, headers['content-encoding']] = [gzipSync(body), 'gzip'];
  return { path, method, headers, body: sometimes(damageBytes, body, 0.05) };
}

/** Sends each operation of openapi.yaml `rounds` requests. A fault is no reply, an undescribed one, or a bug's 500. */
export async function fuzzRoutes(t, rounds, seed) {
  const random = seededRandom(seed);
  const flags = [`--dev-identity=${ADMIN}`, `--bootstrap-admin=${ADMIN}`, '--set=status.prometheus=true'];
  const quiet = ['--log-level-request=off', '--decision-log-file=/dev/null', '--catch-up-wait=1ms'];
  const server = await startServer(t, [...flags, ...quiet, ...accessFlags(), folderWith(FILES)]);
  await server.request(`/repos/r/-/roles/${ADMIN}`, { method: 'PUT', body: { role: 'admin' } });
  const outcome = { operations: OPERATIONS.length, statuses: {}, faults: [] };
  for (const operation of random.times(rounds, () => OPERATIONS).flat()) {
    const { path, ...request } = requestFor(random, operation);
    const fault = (cause) => outcome.faults.push({ path, ...request, body: String(request.body), cause });
    try {
      const { status, text } = await server.request(path, {
        ...request,
        signal: AbortSignal.timeout(60_000),
      });
      outcome.statuses[status] = (outcome.statuses[status] ?? 0) + 1;
      if (/unexpected error|eval_internal_error/.test(text)) fault(text);
    } catch (error) {
      fault(error.message);
    }
  }
  outcome.faults.push(...server.logs().filter(({ err }) => err));
  return outcome;
}

function accessFlags() {
  const allow = { actors: { group: 'all' }, actions: ['read', 'export', 'change', 'admin'] };
  const policy = { version: 1, groups: { all: [ADMIN] }, rules: [{ id: 'all', allow }] };
  return [`--access-policy=${folderWith({ 'access.yaml': policy })}/access.yaml`];
}
