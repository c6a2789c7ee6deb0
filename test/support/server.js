import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkReply } from './openapi.js';

const MAIN = fileURLToPath(import.meta.resolve('#postern/cli/main.js'));
const PATIENCE_MS = 120_000;
/** Where Postern itself listens, as opposed to OPA or a stub. */
const posternUrls = new Set();

/** Starts a program with none of this process's `POSTERN_*` variables. */
function launch(program, args, { env, cwd, stdin = '' }) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(POSTERN_|NODE_OPTIONS$)/.test(name));
  const child = spawn(program, args, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  // A command that does not read its input may have closed it already.
  child.stdin.on('error', () => {}).end(stdin);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  }
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, ended };
}

/** Runs a command to its end: `{ status, stdout, stderr }`. Options: `env`, `cwd`, `stdin`. */
export function runPostern(args, { main = MAIN, ...options } = {}) {
  return runProgram(process.execPath, [main, ...args], options);
}

export async function runProgram(program, args, options) {
  const { child, ended } = launch(program, args, options);
  const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
  const { status, stdout, stderr } = await ended.finally(() => clearTimeout(timer));
  return { status, stdout, stderr };
}

/**
 * Starts `postern run ARGS` and stops it when the test ends. Unless `args` say otherwise, it listens on a free
 * loopback port, runs open and, without a `cwd`, stores nothing.
 * Options: `env`, `cwd`, `main` for another installation, and `bare` to add no flags at all.
 */
export async function startServer(t, args = [], { bare = false, main = MAIN, ...options } = {}) {
  const lacks = (pattern) => !bare && !args.some((arg) => pattern.test(arg));
  const defaults = [
    ...(lacks(/^(--addr|-a$)/) ? ['--addr=127.0.0.1:0'] : []),
    ...(lacks(/^--(tokens-file|jwks-url|iap-audience|dev-identity|unauthenticated|authentication)/)
      ? ['--unauthenticated']
      : []),
    ...(lacks(/^(--store|-c$|--config-file)/) && !options.cwd && !options.env?.POSTERN_STORE
      ? ['--store=memory']
      : []),
  ];
  const { child, output, ended } = launch(process.execPath, [main, 'run', ...defaults, ...args], options);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  t.teardown(() => stop('SIGKILL'));

  const logs = () =>
    output.stderr
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.startsWith('{"'))
      .map((line) => JSON.parse(line));
  const waitForLog = async (isWanted) => {
    const matches = isWanted instanceof RegExp ? (entry) => isWanted.test(entry.msg) : isWanted;
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (let isOver = false; ;) {
      const found = logs().find(matches);
      if (found) return found;
      if (isOver) throw new Error(`the server did not log ${isWanted}:\n${output.stderr}`);
      const more = once(child.stderr, 'data', { signal }).then(
        () => false,
        () => true,
      );
      isOver = await Promise.race([more, ended.then(() => true)]);
    }
  };

  const { addrs: urls } = await waitForLog(/^Listening/);
  for (const url of urls) posternUrls.add(url);
  void ended.then(() => urls.forEach((url) => posternUrls.delete(url)));
  return {
    pid: child.pid,
    url: urls[0],
    urls,
    /** The entries of the log so far. */
    logs,
    /** The first entry whose message matches a pattern, or that passes a test, once there is one. */
    waitForLog,
    /** Sends a signal and gives `{ status, signal, stdout, stderr }` once the server has ended. */
    stop,
    request: (path, request) => send(urls[0], path, request),
    /** The body of the reply to `POST /v1/data/PATH`. */
    decide: async (path, input) => (await send(urls[0], `/v1/data/${path}`, { body: { input } })).json,
  };
}

/**
 * One request to an `http://`, `https://` or `unix://` base, with the path sent exactly as given. A body that is
 * not text or bytes is sent as JSON, with no content type. Gives `{ status, headers, bytes, text, json }`.
 * Rejects if a reply from Postern does not fit openapi.yaml, unless `isChecked` is false.
 */
export async function send(
  base,
  path,
  { body, method = body === undefined ? 'GET' : 'POST', token, isChecked = true, ...options } = {},
) {
  const { protocol, hostname, port } = new URL(base);
  const target =
    protocol === 'unix:'
      ? { socketPath: base.slice('unix://'.length) }
      : { host: hostname.replace(/^\[|\]$/g, ''), port };
  const headers = { ...(token && { authorization: `Bearer ${token}` }), ...options.headers };
  const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
  const isPostern = posternUrls.has(base);
  const received = await new Promise((resolve, reject) => {
    (protocol === 'https:' ? https : http)
      .request({ ...target, ...options, method, path, headers }, (reply) => resolve(readReply(reply)))
      .on('error', reject)
      .end(isRaw ? body : JSON.stringify(body));
  });
  if (isPostern && isChecked) checkReply(method, path, received);
  return received;
}

async function readReply(reply) {
  const { statusCode: status, headers } = reply;
  const bytes = Buffer.concat(await reply.toArray());
  const text = bytes.toString();
  const isJson = text !== '' && headers['content-type']?.includes('json') && !headers['content-encoding'];
  return { status, headers, bytes, text, json: isJson ? JSON.parse(text) : undefined };
}

/** A folder whose path is short enough for a socket, which those of `t.testdir` may not be. */
export function shortTempFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-'));
  t.teardown(() => rmSync(folder, { recursive: true }));
  return folder;
}
