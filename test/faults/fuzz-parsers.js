import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { decodeOwners, Owners } from '#postern/gate/owners.js';
import { compileModelPolicies } from '#postern/models/policies.js';
import { BuiltinError } from '#postern/rego/builtins/builtin.js';
import { builtins } from '#postern/rego/builtins/registry.js';
import { parseOverrides } from '#postern/settings/overrides.js';
import { readArchive } from '#postern/state/bundle/archive.js';
import { readBundle } from '#postern/state/bundle/read-bundle.js';
import { parseExport, printExport } from '#postern/state/store/transfer/export-format.js';
import { parseAcl } from '#postern/state/zddc/acl-file.js';
import { PosternError } from '#postern/value/errors.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { readJsonExactly } from '#postern/value/read-json-exactly.js';
import { parseYaml } from '#postern/value/yaml.js';
import { builtinContext } from '../support/builtin-oracle.js';
import { seededRandom } from '../support/random.js';
import { mutate, sampleModules } from '../support/rego-samples.js';
import { compile } from '../support/rego.js';
import { settingsWith, tarOf } from '../support/state.js';
import { templateCall } from '../support/template-calls.js';
import { globCall, globsMatchCall, regexCall, sprintfCall } from '../support/text-calls.js';
import { durationCall, timeCall } from '../support/time-calls.js';
import { fixtureModule } from '../support/wasm.js';
import * as x509 from '../support/x509.js';
import { damageBytes, damageText, damageValue } from './damage.js';

const base64url = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

const JSON_TEXT = String.raw`{"a":[1,-0,2.50,1e3,12345678901234567890,true,null],"é\n":{"":"\ud83d\ude00"}}`;
const YAML_TEXT = 'a: &x [1, 0x1f, "s\\n", 2001-02-03]\nb: *x\nc: |\n  text\n<<: {d: !!binary aGk=}\n';
const ACL = 'acl:\n  inherit: no\n  permissions:\n    "*@example.com": rw\nroles:\n  a: {members: [b@c]}\n';
const BRANCH_POLICY = `version: 1
groups: {g: [ann, bo]}
protected_branches: [main]
rules:
  - {id: some-rule, allow: {actors: {group: g}, actions: [change], branch_scope: protected}}`;
const EXTENSIONS = [
  x509.authority(1),
  x509.keyUsage(6),
  x509.usages(1, 2),
  x509.policies('1.2.3'),
  x509.names(x509.dns('a.example'), x509.email('a@example'), x509.uri('spiffe://a/b'), x509.ip(10, 0, 0, 1)),
  x509.nameConstraints({ permitted: [x509.dns('example')], excluded: [x509.dns('b.example')] }),
];
const CERTIFICATE = x509.certificate('root', { extensions: EXTENSIONS });
const TAR = tarOf([
  ['.manifest', { revision: 'r', roots: ['a'], rego_version: 1, file_rego_versions: { '/a/*.rego': 0 } }],
  ['a/data.json', { b: 1 }],
  ['a/p.rego', 'package a'],
]);
const ENTRIES = [{ namespace: 'data', key: 'a', text: '{"b":1}' }];
const EXPORT = (await collect(printExport({ revision: 3, entries: ENTRIES }))).join('');
const SETTINGS = settingsWith();
const SANDBOX = new Sandbox();
const MODULE = fixtureModule('authz');

const CALLS = [
  [
    'graphql.parse',
    'query Q($a: Int = 1) { f(a: $a) { ...on T { g } } }',
    'type Query { f(a: Int): T } type T { g: [ID!] }',
  ],
  [
    'json.match_schema',
    { a: ['x'] },
    {
      properties: { a: { items: { $ref: '#/definitions/s' } } },
      definitions: { s: { pattern: '^x+$', format: 'email' } },
    },
  ],
  ['json.patch', { a: [1] }, [{ op: 'move', from: '/a/0', path: '/b~1c' }]],
  ['io.jwt.decode', `${base64url({ alg: 'HS256' })}.${base64url({ a: 1 })}.c2ln`],
  ['net.cidr_merge', ['10.0.0.0/24', '2001:db8::/32', '::ffff:1.2.3.4/120']],
  ['rego.parse_module', 'm.rego', 'package a\np contains x if some x in [1]'],
  ['semver.compare', '1.2.3-a.1+b', '1.2.3'],
  ['units.parse_bytes', '1.5e2KiB'],
  ['uri.parse', 'https://u:p@[::1]:80/a%20b?c=d#e'],
  ['urlquery.decode_object', 'a=b+c&d=%C3%A9'],
  ['uuid.parse', 'urn:uuid:00000000-0000-1000-8000-000000000000'],
];

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

function call(name, ...operands) {
  const budget = { deadline: performance.now() + 1000, maxValueBytes: 2 ** 24 };
  return builtins.get(name)(builtinContext({ budget }), ...operands);
}

const fromText = (text, read) => ({ make: (random) => damageText(random, text), read });
const fromBytes = (bytes, read) => ({ make: (random) => damageBytes(random, bytes), read });
const fromCalls = (...makers) => ({
  make(random) {
    const whole = random.pick(makers)(random);
    const texts = whole.flatMap((operand, at) => (at > 0 && typeof operand === 'string' ? at : []));
    if (texts.length === 0) return whole;
    const at = random.pick(texts);
    return whole.with(at, damageText(random, whole[at]));
  },
  read: (whole) => call(...whole),
});

/** For each parser, how to `make` a damaged input and to `read` it. `share` is for the few that are slow. */
export const PARSERS = {
  JSON: fromText(JSON_TEXT, (text) => {
    const printed = printJson(parseJson(text));
    assert.equal(printed, printJson(readJsonExactly(text, 1000)), 'the quick and the exact reader agree');
    assert.doesNotThrow(() => JSON.parse(text));
  }),
  YAML: fromText(YAML_TEXT, parseYaml),
  Rego: {
    make: (random) => random.pick([mutate, damageText])(random, random.pick(sampleModules[1])),
    read: compile,
  },
  DER: fromBytes(CERTIFICATE.bytes, (bytes) => {
    const chain = Buffer.concat([CERTIFICATE.bytes, bytes]).toString('base64');
    call('crypto.x509.parse_and_verify_certificates', chain);
    call('crypto.x509.parse_certificates', chain);
  }),
  PEM: fromText(CERTIFICATE.pem, (text) => call('crypto.x509.parse_certificates', text)),
  'globs and patterns': fromCalls(globCall, globsMatchCall, regexCall),
  'templates and formats': fromCalls(templateCall, sprintfCall),
  'time layouts': fromCalls(timeCall, durationCall),
  'other built-ins': {
    make(random) {
      const whole = random.pick(CALLS);
      const at = 1 + random.below(whole.length - 1);
      return whole.with(at, damageValue(random, whole[at]));
    },
    read: (whole) => call(...whole),
  },
  WASM: {
    ...fromBytes(MODULE, (bytes) => loadWasmPolicy('policy.wasm', bytes, SANDBOX)),
    share: 0.1,
  },
  bundles: fromBytes(TAR, async (bytes) =>
    readBundle('bundle', await readArchive(gzipSync(bytes), SETTINGS), SETTINGS),
  ),
  OWNERS: fromBytes(Buffer.from('# who\nann@example.com # é\r\nbo@example.com\n'), (bytes) =>
    new Owners().add('OWNERS', decodeOwners(bytes)),
  ),
  '.zddc': fromText(ACL, parseAcl),
  'branch policies': fromText(BRANCH_POLICY, (text) =>
    compileModelPolicies({ cedar: [], branchPolicy: { name: 'policy.yaml', text } }),
  ),
  'store exports': fromText(EXPORT, async (text) => {
    const { revision, entries } = await parseExport(text.split('\n'));
    assert.deepEqual(
      [revision, await collect(entries)],
      [3, ENTRIES],
      'damage is never read as other content',
    );
  }),
  '--set': fromText(String.raw`a.b[0].c=d\,e,f={g,h},i=null`, parseOverrides),
};

/** Counts the inputs that were `read` and `refused`. A fault is any error but the project's own. */
export async function fuzzParser({ make, read, share = 1 }, count, seed) {
  const random = seededRandom(seed);
  const outcome = { read: 0, refused: 0, faults: [] };
  for (let turn = 0; turn < count * share; turn++) {
    const input = make(random);
    try {
      await read(input);
      outcome.read++;
    } catch (error) {
      if (error instanceof PosternError || error instanceof BuiltinError) outcome.refused++;
      else outcome.faults.push({ input, error });
    }
  }
  return outcome;
}
