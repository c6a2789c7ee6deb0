import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

/** A request as text, in which each character is a byte. */
export function post(path, body = '', lines = []) {
  const head = [`POST ${path} HTTP/1.1`, 'Host: a', ...lines, `Content-Length: ${body.length}`];
  return `${head.join('\r\n')}\r\n\r\n${body}`;
}

/** Ends a connection, from the server's side. */
export const LAST_REQUEST = 'GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n';

/** Writes the pieces a moment apart, and gives the replies that came until the server closed the connection. */
export async function converse(socket, pieces) {
  let text = '';
  socket.setEncoding('latin1').on('data', (more) => (text += more));
  const closed = once(socket, 'close').catch(() => {});
  for (const piece of pieces) {
    socket.write(piece, 'latin1');
    await sleep(1);
  }
  await closed;
  return splitReplies(text);
}

function splitReplies(text) {
  const replies = [];
  for (let at = 0; at < text.length;) {
    const bodyAt = text.indexOf('\r\n\r\n', at) + 4;
    const [start, ...lines] = text.slice(at, bodyAt - 4).split('\r\n');
    const fields = lines.map((line) => /^(.*?): (.*)$/.exec(line));
    const { date, ...headers } = Object.fromEntries(
      fields.map(([, name, value]) => [name.toLowerCase(), value]),
    );
    const rest = headers['transfer-encoding'] ? text.length : 0;
    at = bodyAt + Number(headers['content-length'] ?? rest);
    replies.push({ start, headers, isDated: Date.parse(date) > 0, body: text.slice(bodyAt, at) });
  }
  return replies;
}
