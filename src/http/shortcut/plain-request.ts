// This is no HTTP parser. It recognises one strict shape of request, which every parser reads alike, and
// refuses nothing: whatever it does not recognise is left to Node.js.

/** A whole `POST /v1/data/<path>` with a short body. */
export interface PlainRequest {
  readonly url: string;
  /** By their names in lower case. */
  readonly headers: Record<string, string>;
  readonly body: string | undefined;
  /** The bytes of the head and the body. */
  readonly size: number;
}

const START = 'POST /v1/data/';
const LONGEST_HEAD = 2 ** 14;
const END_OF_HEAD = Buffer.from('\r\n\r\n');
const REQUEST_LINE = /POST (\/v1\/data(?:\/[\w-]+)+(?:\?[\w=&-]*)?) HTTP\/1\.1\r\n/y;
/** The value is printable ASCII, with no blank at either end. */
const HEADER_LINE = /([A-Za-z][A-Za-z\d-]*): ([!-~](?:[ -~]*[!-~])?)\r\n/y;
const LENGTH = /^\d{1,9}$/;
/** These change how a body is read, what becomes of the connection, or when the answer may be given. */
const NOT_PLAIN = new Set([
  'content-encoding',
  'expect',
  'postern-min-revision',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
]);

/** The request that the bytes start with. It is `incomplete` if more of them could still make it plain. */
export function readPlainRequest(bytes: Buffer, maxBodyBytes: number): PlainRequest | 'incomplete' | 'other' {
  const blankLineAt = bytes.indexOf(END_OF_HEAD);
  if (blankLineAt < 0) {
    const mayBe = bytes.length < LONGEST_HEAD && START.startsWith(bytes.toString('latin1', 0, START.length));
    return mayBe ? 'incomplete' : 'other';
  }
  if (blankLineAt > LONGEST_HEAD) return 'other';
  const head = bytes.toString('latin1', 0, blankLineAt + 2);
  REQUEST_LINE.lastIndex = 0;
  const url = REQUEST_LINE.exec(head)?.[1];
  const headers = url && readHeaders(head, REQUEST_LINE.lastIndex);
  if (!headers) return 'other';

  const { 'content-length': length = '', connection } = headers;
  if (!LENGTH.test(length) || Number(length) > maxBodyBytes) return 'other';
  if (connection !== undefined && connection.toLowerCase() !== 'keep-alive') return 'other';
  const bodyAt = blankLineAt + END_OF_HEAD.length;
  const size = bodyAt + Number(length);
  if (bytes.length < size) return 'incomplete';
  if (size === bodyAt) return { url, headers, body: undefined, size };
  // A first byte past ASCII is a byte-order mark.
  return bytes[bodyAt]! < 0x80 ? { url, headers, body: bytes.toString('utf8', bodyAt, size), size } : 'other';
}

function readHeaders(head: string, start: number): Record<string, string> | undefined {
  const headers: Record<string, string> = {};
  for (HEADER_LINE.lastIndex = start; HEADER_LINE.lastIndex < head.length;) {
    const line = HEADER_LINE.exec(head);
    if (!line) return undefined;
    const name = line[1]!.toLowerCase();
    if (name in headers || NOT_PLAIN.has(name)) return undefined;
    headers[name] = line[2]!;
  }
  return headers;
}
