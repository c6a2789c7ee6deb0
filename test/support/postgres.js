import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { until } from './state.js';

const DEBIAN = '/usr/lib/postgresql';
export const PASSWORD = 'not/a@real#password';

const debianFolders = (existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
  .toSorted((a, b) => b - a)
  .map((version) => join(DEBIAN, version, 'bin'));

/** The folder of PostgreSQL's server programs, if it is installed. */
export const postgres = [...debianFolders, ...(process.env.PATH ?? '').split(delimiter)].find((folder) =>
  ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))),
);

/** PostgreSQL refuses to run as root. */
function owner() {
  const idOf = (flag) => Number(spawnSync('id', [flag, 'postgres']).stdout);
  return process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** A new cluster on a loopback port, until the test ends. */
export async function startPostgres(t) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-pg-'));
  const options = { ...owner(), cwd: folder, env: { LC_ALL: 'C' } };
  if (options.uid) chownSync(folder, options.uid, options.gid);
  writeFileSync(join(folder, 'password'), PASSWORD);
  const setUp = [
    '-D',
    'data',
    '-U',
    'postern',
    '-E',
    'UTF8',
    '-A',
    'scram-sha-256',
    '--pwfile=password',
    '--no-sync',
  ];
  await promisify(execFile)(join(postgres, 'initdb'), setUp, options);
  const probe = net.createServer();
  const port = await listen(probe);
  await once(probe.close(), 'close');

  let server;
  let databases = 0;
  const cluster = {
    async start() {
      const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', '', '-c', 'fsync=off'];
      await until(() => {
        // It exits at once if some outgoing connection happens to have the port.
        if (server?.child.exitCode !== null) {
          const child = spawn(join(postgres, 'postgres'), flags, { ...options, stdio: 'ignore' });
          server = { child, ended: once(child, 'exit') };
        }
        return runSql(urlOf('postgres'), 'SELECT').catch(() => false);
      });
    },
    /** SIGINT is PostgreSQL's fast shutdown, and SIGQUIT is as good as a crash. */
    async stop(signal = 'SIGQUIT') {
      server.child.kill(signal);
      await server.ended;
    },
    /** The URL of a new database. */
    async newDatabase(clauses = '') {
      const name = `db${++databases}`;
      await runSql(urlOf('postgres'), `CREATE DATABASE ${name} ${clauses}`);
      return urlOf(name);
    },
  };
  const urlOf = (name) =>
    `postgres://postern:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${name}?sslmode=disable`;
  t.teardown(() => cluster.stop().then(() => rmSync(folder, { recursive: true })));
  await cluster.start();
  return cluster;
}

export async function runSql(url, sql) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  return client.query(sql).finally(() => client.end());
}

/** Stands between a client and the database at `url`, to be a faulty network. */
export async function startRelay(t, url) {
  const target = new URL(url);
  const links = new Set();
  let loseReplyTo;
  const server = net.createServer((near) => {
    const far = net.connect(target.port, target.hostname);
    const link = { isSilent: false, isDoomed: false, end: () => [near, far].map((side) => side.destroy()) };
    links.add(link);
    near.on('data', (bytes) => {
      if (loseReplyTo && bytes.includes(loseReplyTo)) [link.isDoomed, loseReplyTo] = [true, undefined];
      if (!link.isSilent) far.write(bytes);
    });
    far.on('data', (bytes) => (link.isDoomed ? link.end() : link.isSilent || near.write(bytes)));
    for (const side of [near, far]) side.setNoDelay().on('error', link.end).on('close', link.end);
  });
  const relayed = Object.assign(new URL(url), { port: await listen(server) });
  t.teardown(() => [server.close(), ...[...links].map((link) => link.end())]);
  return {
    url: relayed.href,
    /** The present connections stay open, and carry nothing more. */
    silence: () => links.forEach((link) => (link.isSilent = true)),
    /** The next statement that holds this text arrives, and its connection breaks before the reply does. */
    loseReplyTo: (text) => (loseReplyTo = text),
  };
}
