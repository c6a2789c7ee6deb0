import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { trafficOf } from '../support/answers.js';
import { rounded, times } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { scratch, seed, TOOLS } from '../support/options.js';
import { postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

const VERSION = '0.51.0';

export const title = 'Cerbos';
export const method = `Requests a second on \`rbac\`, over HTTP. Cerbos ${VERSION} has the grants as one resource policy for each type. It stores no
users, so its requests carry their roles, which Postern looks up.`;

function install() {
  const [folder, name] = [join(TOOLS, `cerbos-${VERSION}`), `cerbos-${process.platform}-${process.arch}`];
  const program = join(folder, 'node_modules/@cerbos', name, name);
  const flags = ['--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
  if (!existsSync(program)) execFileSync('npm', ['install', ...flags, `cerbos@${VERSION}`]);
  chmodSync(program, 0o755);
  return program;
}

function writePolicies(roleGrants, folder) {
  const rolesByType = {};
  for (const [role, grants] of Object.entries(roleGrants))
    for (const { type, action } of grants) ((rolesByType[type] ??= {})[action] ??= new Set()).add(role);
  const rule = (action, roles) => ({ actions: [action], roles: [...roles], effect: 'EFFECT_ALLOW' });
  mkdirSync(folder);
  for (const [resource, rolesByAction] of Object.entries(rolesByType)) {
    const rules = [rule('*', ['admin']), ...Object.entries(rolesByAction).map((entry) => rule(...entry))];
    const policy = {
      apiVersion: 'api.cerbos.dev/v1',
      resourcePolicy: { version: 'default', resource, rules },
    };
    writeFileSync(join(folder, `${resource}.json`), JSON.stringify(policy));
  }
}

function cerbosServer({ data, inputs }) {
  const [program, policies] = [install(), join(scratch, 'cerbos')];
  writePolicies(data.role_grants, policies);
  const settings = (port) => [
    `server.httpListenAddr=127.0.0.1:${port}`,
    `server.grpcListenAddr=unix:${join(scratch, 'cerbos.sock')}`,
    'storage.driver=disk',
    `storage.disk.directory=${policies}`,
    'telemetry.disabled=true',
  ];
  const bodies = inputs.map(({ user, action, resource }) =>
    JSON.stringify({
      principal: { id: user, roles: [...new Set(data.user_roles[user])] },
      resources: [{ actions: [action], resource: { kind: resource.type, id: '1' } }],
    }),
  );
  return {
    name: 'Cerbos',
    command: (port) => [
      program,
      'server',
      '--log-level=error',
      ...settings(port).map((text) => `--set=${text}`),
    ],
    healthPath: '/_cerbos/health',
    traffic: { path: '/api/check/resources', bodies },
    answerIn: ({ results }) => Object.values(results[0].actions)[0] === 'EFFECT_ALLOW',
  };
}

export function measure() {
  const rbac = generateWorkloads({ seed }).find(({ name }) => name === 'rbac');
  const contenders = { cerbos: cerbosServer(rbac), postern: postern([writeWorkload(rbac, scratch)]) };
  return compareRates(contenders, trafficOf(rbac));
}

export function table(figures) {
  const [theirs, ours] = [figures.cerbos.rate, figures.postern.rate];
  return [{ Cerbos: rounded(theirs), Postern: rounded(ours), 'Against Cerbos': times(ours / theirs) }];
}
