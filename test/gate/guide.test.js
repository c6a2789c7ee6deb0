import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { GIT_ENVIRONMENT } from '../support/git.js';
import { runPostern, shortTempFolder } from '../support/server.js';

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

t.test("the guide's commands print what it says", async (t) => {
  t.setTimeout(180_000);
  const guide = readFileSync(pathOf('../../docs/merge-gate-guide.md'), 'utf8');
  const script = [...guide.matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block).join('');
  const expected = [...script.matchAll(/^# (.*)/gm)].map(([, line]) => line);

  const [bin, cwd] = [shortTempFolder(t), shortTempFolder(t)];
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
});

t.test('the shipped gates pass their own tests', async (t) => {
  t.match(await runPostern(['test', pathOf('../../policies/gates')]), {
    status: 0,
    stdout: /PASS: (\d+)\/\1/,
  });
});
