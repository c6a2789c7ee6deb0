// Installs Postern outside the checkout, as its users do, and has each installation serve. It needs npm's registry
// for the dependencies, so it is no part of `npm test`. The git URL installs the last commit.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import t from 'tap';
import { scrape } from '../support/collector.js';
import { FIXTURES } from '../support/commands.js';
import { shortTempFolder, startServer } from '../support/server.js';
import { until } from '../support/state.js';

const ROOT = join(import.meta.dirname, '../..');
const TIMEOUT_MS = 900_000;
const POLICY = `package app
allow if input.user == "ann"
slow := count([1 | some a in numbers.range(1, 1500); some b in numbers.range(1, 1500); a == b + input.gap])
`;

// Under `npm run`, these would point a second npm back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const npm = (cwd, ...args) => promisify(execFile)('npm', args, { cwd, env });

const SOURCES = {
  async 'npm pack'(folder) {
    await npm(ROOT, 'pack', '--pack-destination', folder);
    return join(folder, readdirSync(folder)[0]);
  },
  'a git URL': async () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
};

t.setTimeout(2 * TIMEOUT_MS);
for (const [name, sourceIn] of Object.entries(SOURCES)) {
  t.test(`installed from ${name}`, { timeout: TIMEOUT_MS }, async (t) => {
    const cwd = shortTempFolder(t);
    const source = await sourceIn(cwd);
    writeFileSync(join(cwd, 'package.json'), '{"private": true}');
    await npm(cwd, 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
    mkdirSync(join(cwd, 'policies'));
    writeFileSync(join(cwd, 'policies/app.rego'), POLICY);
    copyFileSync(join(FIXTURES, 'wasm/authz.tar.gz'), join(cwd, 'authz.tar.gz'));

    const options = { cwd, main: join(cwd, 'node_modules/.bin/postern') };
    const { stdout: version } = await promisify(execFile)(options.main, ['--version']);
    t.match(version, /^\d+\.\d+\.\d+/, 'the command runs by itself');

    const rego = await startServer(t, ['--shadow=policies', '--eval-timeout=60s', 'policies'], options);
    t.strictSame(await rego.decide('app/allow', { user: 'ann' }), { result: true }, 'Rego');
    t.strictSame(await rego.decide('app/slow', { gap: 1 }), { result: 1499 }, 'a worker thread');
    await until(async () => (await scrape(rego)).postern_shadow_comparisons_total === 2);
    t.equal((await rego.request('/v1/data/x', { method: 'PUT', body: 1 })).status, 204, 'SQLite');
    t.match(
      (await rego.request('/')).text,
      /<title>Postern<\/title>[^]*<script[^>]*>[^<]{100}/,
      'the console',
    );
    t.match((await rego.request('/v1/console/overview')).text, 'app.rego');
    await rego.stop();

    const wasm = await startServer(t, ['--store=memory', 'authz.tar.gz'], options);
    const { routes } = await wasm.waitForLog(/^Routing/);
    t.equal(routes.find(({ path }) => path === '/authz/allow').engine, 'wasm');
    t.strictSame(
      await wasm.decide('authz/allow', { user: 'ada', action: 'write' }),
      { result: true },
      'WASM',
    );
    t.strictSame(await wasm.decide('authz/allow', { user: 'eve', action: 'write' }), { result: false });
    await wasm.stop();
  });
}
