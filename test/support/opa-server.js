import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { opa } from './oracle.js';

/** Starts real OPA on a socket of its own. `send` gives the status and the text of a reply. */
export async function startOpa(args = []) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-opa-'));
  const socketPath = join(folder, 'opa.sock');
  const flags = ['--server', '--skip-version-check', '--log-level=error', `--addr=unix://${socketPath}`];
  const child = spawn(opa, ['run', ...flags, ...args], { stdio: 'ignore' });
  const exited = once(child, 'exit');
  const agent = new Agent({ keepAlive: true });

  async function send(method, path, body, headers = {}) {
    const outgoing = request({ socketPath, agent, method, path, headers }).end(body);
    const [reply] = await once(outgoing, 'response');
    return { status: reply.statusCode, headers: reply.headers, text: await readText(reply) };
  }

  while (!(await send('GET', '/health').catch(() => undefined))) {
    if (child.exitCode !== null) throw new Error(`OPA exited with code ${child.exitCode}`);
    await sleep(50);
  }
  return {
    url: `unix://${socketPath}`,
    send,
    async stop() {
      agent.destroy();
      child.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}
