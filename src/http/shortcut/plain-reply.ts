import { STATUS_CODES } from 'node:http';

export interface PlainReply {
  readonly status: number;
  /** Our own text, and never a client's. */
  readonly headers: Readonly<Record<string, string>> | undefined;
  /** JSON, which may be compressed. */
  readonly body: string | Buffer;
  /** Called once the client has read the reply, or has left. */
  readonly onOver?: (() => void) | undefined;
}

const clock = { second: 0, text: '' };

function httpDate(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== clock.second) Object.assign(clock, { second, text: new Date(second * 1000).toUTCString() });
  return clock.text;
}

/** The reply as Node.js would write it. With a `keepAliveMs` of 0, it announces the end of the connection. */
export function printReply({ status, headers, body }: PlainReply, keepAliveMs: number): string | Buffer {
  let head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\ncontent-type: application/json\r\n`;
  for (const name in headers) head += `${name}: ${headers[name]}\r\n`;
  head += `content-length: ${Buffer.byteLength(body)}\r\nDate: ${httpDate()}\r\n`;
  head +=
    keepAliveMs > 0
      ? `Connection: keep-alive\r\nKeep-Alive: timeout=${keepAliveMs / 1000}\r\n\r\n`
      : 'Connection: close\r\n\r\n';
  return typeof body === 'string' ? head + body : Buffer.concat([Buffer.from(head), body]);
}
