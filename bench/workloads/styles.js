import { createHmac } from 'node:crypto';
import { seededRandom } from '../../test/support/random.js';
import { table, workloadsFrom } from './generate.js';

const SECRET = 'a secret for the benchmark';
const METHODS = ['GET', 'POST'];

const PATH_TESTS = [
  (service) => `startswith(input.path, "/${service}/")`,
  (service) => `glob.match("/${service}/*/items/*", ["/"], input.path)`,
  (service) => `regex.match(\`^/${service}/v[12]/items/[0-9]+$\`, input.path)`,
];

const pathRule = (i) =>
  `allow if {\n\tinput.method == "${METHODS[i % 2]}"\n\t${PATH_TESTS[i % 3](`svc${i}`)}\n\t"team${i % 5}" in input.groups\n}\n`;

function signed(claims) {
  const parts = [{ alg: 'HS256', typ: 'JWT' }, claims];
  const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${text}.${createHmac('sha256', SECRET).update(text).digest('base64url')}`;
}

function describeStyles({ below, chance, pick, times }) {
  const container = (i) => ({
    name: `c${i}`,
    env: times(6, (j) => ({ name: `VAR_${j}`, value: `value-${below(1000)}` })),
    resources: { cpu: `${250 * (1 + below(6))}m` },
    securityContext: { privileged: chance(0.1), ...(chance(0.8) && { runAsNonRoot: true }) },
  });
  const scope = () => times(4, () => `svc${below(8)}:${pick(METHODS).toLowerCase()}`).join(' ');
  const user = () => `user${below(100_000)}@example.com`;
  const role = (i) => ({
    inherits: times(i && 2, () => `role${below(i)}`),
    permissions: times(5, () => `permission${below(300)}`),
  });

  return {
    manifests: {
      about: '`walk`, `object.get`, `regex.replace` and `sprintf` on a pod',
      rule: 'deny',
      input: () => ({
        object: { metadata: { name: `pod${below(100)}` }, spec: { containers: times(4, container) } },
      }),
    },
    tokens: {
      about: 'verifies and decodes a JWT',
      rule: 'allow',
      data: { secret: SECRET },
      input: () => ({
        method: pick(METHODS),
        path: `/svc${below(8)}/items`,
        headers: {
          authorization: `Bearer ${signed({ iss: 'https://issuer.example', sub: user(), scope: scope() })}`,
        },
      }),
    },
    paths: {
      about: '600 rules with `startswith`, `glob.match` or `regex.match`',
      rule: 'allow',
      policy: `package bench.paths\n\ndefault allow := false\n\n${times(600, pathRule).join('\n')}`,
      input: () => ({
        method: pick(METHODS),
        path: `/svc${below(600)}/v${1 + below(3)}/items/${below(1000)}`,
        groups: times(2, () => `team${below(5)}`),
      }),
    },
    inheritance: {
      about: '`graph.reachable` over 200 roles',
      rule: 'allow',
      data: { roles: table(200, (i) => [`role${i}`, role(i)]) },
      input: () => ({ roles: times(2, () => `role${below(200)}`), permission: `permission${below(300)}` }),
    },
    filtering: {
      about: '100 look-ups in a partial set',
      rule: 'visible',
      data: { team_projects: table(50, (i) => [`team${i}`, times(30, () => `project${below(500)}`)]) },
      input: () => ({
        teams: times(4, () => `team${below(50)}`),
        documents: times(100, (id) => ({ id, project: `project${below(500)}` })),
      }),
    },
    lists: {
      about: '`in` on a stored array of 10,000',
      rule: 'allow',
      data: { blocked_users: times(10_000, user) },
      input: () => ({ user: user(), recipients: times(3, user) }),
    },
  };
}

/** Policies in styles that the five workloads lack, in the same form. */
export function generateStyles({ seed = 1 } = {}) {
  const random = seededRandom(seed);
  return workloadsFrom(describeStyles(random), random);
}
