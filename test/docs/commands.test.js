import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { GIT_ENVIRONMENT } from '../support/git.js';
import { shortTempFolder } from '../support/server.js';
import { freePort } from '../support/free-port.js';

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier));

const SERVE = `postern run --unauthenticated --store=memory . 2> /dev/null &
until postern health 2> /dev/null; do sleep 1; done
curl() { command curl -s "$@"; }
`;

const blocksOf = (page, language) =>
  [...readFileSync(pathOf(`../../docs/${page}`), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter(([, name]) => name === language)
    .map(([, , block]) => block)
    .join('');

/** Runs a page's shell blocks as one script, in which a comment is a line of output. With a `policy`, a server runs. */
async function runPage(t, page, policy) {
  const script = (policy ? SERVE : '') + blocksOf(page, 'sh');
  const expected = [...script.matchAll(/^# (.*)/gm)].map(([, line]) => line);

  const [bin, cwd] = [shortTempFolder(t), shortTempFolder(t)];
  if (policy) writeFileSync(join(cwd, 'policy.rego'), policy);
  const launcher = `#!/bin/sh\nexec "${process.execPath}" "${pathOf('#postern/cli/main.js')}" "$@"\n`;
  writeFileSync(join(bin, 'postern'), launcher, { mode: 0o755 });
  const address = `127.0.0.1:${await freePort()}`;
  const env = { ...GIT_ENVIRONMENT, PATH: bin + delimiter + process.env.PATH, POSTERN_ADDR: address };
  const commands = `trap 'kill $! 2> /dev/null || true; wait' EXIT\n${script.replaceAll('localhost:8181', address)}`;
  const shell = spawn('bash', ['-ec', commands], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 150_000,
  });
  const [chunks, [status]] = await Promise.all([shell.stdout.toArray(), once(shell, 'exit')]);

  const printed = Buffer.concat(chunks).toString().trimEnd().split('\n');
  t.equal(status, 0);
  t.equal(printed.length, expected.length);
  for (const [at, line] of expected.entries()) {
    const pattern = line.replace(/[[\]{}.]/g, '\\$&').replaceAll('…', '.*');
    t.match(printed[at], new RegExp(`^${pattern}$`), line);
  }
}

const PAGES = {
  'merge-gate-guide.md': undefined,
  'moving-from-opa.md': undefined,
  'authzen.md': blocksOf('authzen.md', 'rego'),
  'api.md': 'package app\nallow := input.action == "read"',
};

for (const [page, policy] of Object.entries(PAGES)) {
  t.test(`the commands of ${page} print what it says`, { timeout: 180_000 }, (t) => runPage(t, page, policy));
}
