import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate } from 'node:timers/promises';

const CONNECTIONS = 32;
const PATIENCE_MS = 30_000;

function requestBytes(path, body) {
  const headers = `Host: localhost\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
  return Buffer.from(`POST ${path} HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
}

function isWhole(reply) {
  const headEnd = reply.indexOf('\r\n\r\n');
  if (headEnd < 0) return false;
  const length = /content-length: (\d+)/i.exec(reply)?.[1];
  return length ? reply.length >= headEnd + 4 + Number(length) : reply.endsWith('\r\n0\r\n\r\n');
}

/**
 * Sends requests at a fixed rate, whether or not earlier ones have been answered. Each latency runs from the moment
 * when its request was due, so a pause counts against all who wait through it. `failures` are replies but 200.
 */
export async function loadAtRate(server, { path, bodies }, rate, seconds) {
  const requests = bodies.map((body) => requestBytes(path, body));
  const total = Math.round(rate * seconds);
  const latenciesMs = [];
  const idle = [];
  let failures = 0;

  async function open() {
    const socket = connect({ host: '127.0.0.1', port: server.port, noDelay: true }).setEncoding('latin1');
    const line = { socket, reply: '', dueAt: 0 };
    socket.on('data', (text) => {
      if (!isWhole((line.reply += text))) return;
      latenciesMs.push(performance.now() - line.dueAt);
      if (!line.reply.startsWith('HTTP/1.1 200')) failures++;
      line.reply = '';
      idle.push(line);
    });
    await once(socket, 'connect');
    idle.push(line);
  }

  await Promise.all(Array.from({ length: CONNECTIONS }, open));
  globalThis.gc();
  const startedAt = performance.now();
  const dueAt = (index) => startedAt + (index * 1000) / rate;
  // Timers are too coarse for this, so it spins on its own core.
  for (let sent = 0; latenciesMs.length < total; await setImmediate()) {
    const now = performance.now();
    if (now > dueAt(total) + PATIENCE_MS) throw new Error(`${server.name} left requests unanswered`);
    while (sent < total && dueAt(sent) <= now && idle.length > 0) {
      const line = idle.shift();
      line.dueAt = dueAt(sent);
      line.socket.write(requests[sent++ % requests.length]);
    }
  }
  for (const { socket } of idle) socket.destroy();
  return { latenciesMs, failures };
}
