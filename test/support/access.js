import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { folderWith } from './state.js';

/** An access policy that gives each actor these actions. */
export function accessPolicy(actionsByActor) {
  const actors = Object.keys(actionsByActor);
  return {
    version: 1,
    groups: Object.fromEntries(actors.map((actor) => [actor, [actor]])),
    rules: actors.map((id) => ({ id, allow: { actors: { group: id }, actions: actionsByActor[id] } })),
  };
}

export const tokenOf = (actor) => `secret-of-${actor}`;

/** The flag for a tokens file with these actors. */
export function tokensFlag(actors) {
  const tokens = Object.fromEntries(actors.map((actor) => [actor, tokenOf(actor)]));
  return `--tokens-file=${join(folderWith({ tokens }), 'tokens')}`;
}

/** Sends a request's head, and resolves once the server has it. `finish` sends the body, `{}`, and gives the status. */
export async function beginRequest(server, line, token) {
  const { hostname, port } = new URL(server.url);
  const socket = connect(port, hostname).setEncoding('latin1');
  const head = [`${line} HTTP/1.1`, 'Host: a', 'Content-Length: 2', 'Expect: 100-continue'];
  socket.write([...head, ...(token ? [`Authorization: Bearer ${token}`] : []), '', ''].join('\r\n'));
  let received = '';
  socket.on('data', (text) => (received += text));
  await once(socket, 'data');
  const status = () => /HTTP\/1.1 ([2-5]\d\d)/.exec(received)?.[1];
  return {
    abort: () => socket.destroy(),
    async finish() {
      socket.write('{}');
      while (!status()) await once(socket, 'data');
      socket.destroy();
      return Number(status());
    },
  };
}
