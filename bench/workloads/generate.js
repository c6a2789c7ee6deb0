import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../test/support/random.js';

const source = (name) => readFileSync(new URL(`${name}.rego`, import.meta.url), 'utf8');

export const table = (count, makeEntry) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => makeEntry(at)));

function describeWorkloads({ below, pick, times }, scale) {
  const actions = ['read', 'write', 'create', 'delete'];
  const methods = ['GET', 'POST', 'PUT', 'DELETE'];
  const email = () => `user${below(20)}@org${below(3)}.example`;
  const users = 10_000 * scale;
  const routes = 2_000 * scale;

  const routeRule = (i) =>
    `allow if {\n\tinput.method == "${methods[i % 4]}"\n\tinput.service == "svc${i >> 2}"\n\t"team${i % 5}" in input.groups\n}\n`;

  const container = (i) => ({
    name: `c${i}`,
    image: `${below(12) ? 'registry.example/team' : 'other.example'}/app${below(50)}:${below(12) ? `1.${below(9)}.0` : 'latest'}`,
    env: times(6, (j) => ({ name: `VAR_${j}`, value: `value-${below(1000)}` })),
    resources: { limits: below(12) ? { cpu: '500m', memory: '256Mi' } : { cpu: '500m' } },
  });

  return {
    rbac: {
      rule: 'allow',
      data: {
        user_roles: table(users, (i) => [
          `user${i}`,
          times(4, () => (below(400) ? `role${below(200)}` : 'admin')),
        ]),
        role_grants: table(200, (i) => [
          `role${i}`,
          times(20, () => ({ action: pick(actions), type: `type${below(30)}` })),
        ]),
      },
      input: () => ({
        user: `user${below(users)}`,
        action: pick(actions),
        resource: { type: `type${below(30)}` },
      }),
    },
    folders: {
      rule: 'allow',
      input: () => ({
        user: { email: email() },
        action: pick(actions),
        path: `/p${below(100)}/a/b/c/d/`,
        policy_chain: {
          has_any_file: true,
          levels: times(6, () => ({
            acl: {
              permissions: table(4, () => [
                below(4) ? email() : `*@org${below(3)}.example`,
                pick(['r', 'rw', 'rwcd', '']),
              ]),
            },
          })),
        },
      }),
    },
    owners: {
      rule: 'allow',
      input: () => ({
        head_sequence: 43,
        changed_paths: times(50, (i) => `dir${below(25)}/sub/file${i}.md`),
        reviews: times(5, (i) => ({
          reviewer: `owner${i}@example.com`,
          status: 'approved',
          sequence: below(5) ? 43 : 42,
        })),
        owners: table(20, (i) => [i ? `dir${i}/` : '', times(3, () => `owner${below(5)}@example.com`)]),
      }),
    },
    admission: {
      rule: 'deny',
      data: { registries: ['registry.example/team/', 'registry.example/base/'] },
      input: () => ({
        request: {
          object: {
            metadata: { labels: below(8) ? { app: 'a', team: 't' } : { app: 'a' } },
            spec: { containers: times(4, container), initContainers: [container(9)] },
          },
        },
      }),
    },
    routes: {
      rule: 'allow',
      policy: `package bench.routes\n\nimport rego.v1\n\ndefault allow := false\n\n${times(routes, routeRule).join('\n')}`,
      input: () => ({
        method: pick(methods),
        service: `svc${below(routes / 4)}`,
        groups: times(2, () => `team${below(5)}`),
      }),
    },
  };
}

/** The five workloads, each with its policy, its data, the path to ask and 2,000 inputs. */
export function generateWorkloads({ seed = 1, scale = 1 } = {}) {
  const random = seededRandom(seed);
  return workloadsFrom(describeWorkloads(random, scale), random);
}

/** A description with no `policy` has it in the file of its name. */
export function workloadsFrom(descriptions, random) {
  return Object.entries(descriptions).map(
    ([name, { rule, input, data = {}, policy = source(name), ...rest }]) => ({
      ...rest,
      name,
      policy,
      data,
      path: ['bench', name, rule],
      inputs: random.times(2000, input),
    }),
  );
}

/** Writes a workload's policy and data to a folder of its name under `parent`, which it gives. */
export function writeWorkload({ name, policy, data }, parent) {
  const folder = join(parent, name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'policy.rego'), policy);
  writeFileSync(join(folder, 'data.json'), JSON.stringify(data));
  return folder;
}
