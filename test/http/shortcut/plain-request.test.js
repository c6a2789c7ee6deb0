import { createServer } from 'node:http';
import { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { readPlainRequest } from '#postern/http/shortcut/plain-request.js';
import { seededRandom } from '../../support/random.js';
import { post } from './wire.js';

const read = (request) => readPlainRequest(Buffer.from(request, 'latin1'), 100);
const PLAIN = post('/v1/data/a/b?pretty=true', '{"input":1}', [
  'Authorization: Bearer x',
  'Connection: Keep-Alive',
]);

t.test('a plain request is read up to its end, and is incomplete before that', async (t) => {
  t.strictSame(read(`${PLAIN}POST`), {
    url: '/v1/data/a/b?pretty=true',
    headers: { host: 'a', authorization: 'Bearer x', connection: 'Keep-Alive', 'content-length': '11' },
    body: '{"input":1}',
    size: PLAIN.length,
  });
  t.same(new Set([...PLAIN].map((_, at) => read(PLAIN.slice(0, at)))), new Set(['incomplete']));
});

t.test('all else is left to Node.js', async (t) => {
  const paths = [
    '/v1/data',
    '/v1/data/',
    '/v1/data/a/',
    '/v1/data//a',
    '/v1/data/../a',
    '/v1/data/%61',
    '/v0/data/a',
  ];
  const lines = [
    'Transfer-Encoding: chunked',
    'Content-Length: 2',
    'Content-Encoding: gzip',
    'Connection: close',
    'Proxy-Connection: close',
    'Expect: 100-continue',
    'Upgrade: h2c',
    'Postern-Min-Revision: 1',
    'HOST: b',
    'A : b',
    ' folded',
    'A: b\nC: d',
    'A: b\rC: d',
    'A: \xe9',
    'constructor: a',
    '__proto__: a',
    `A: ${'b'.repeat(2 ** 14)}`,
  ];
  const others = [
    ...paths.map((path) => post(path, '{}')),
    ...lines.map((line) => post('/v1/data/a', '{}', [line])),
    ...['+11', '0x0b', '11, 11', '-1', ''].map((length) => PLAIN.replace(': 11', `: ${length}`)),
    PLAIN.replace('1.1', '1.0'),
    PLAIN.replace('POST', 'PUT'),
    `\r\n${PLAIN}`,
    post('/v1/data/a', '\xef\xbb\xbf{}'),
    post('/v1/data/a', ' '.repeat(101)),
    'POST /v1/data/a HTTP/1.1\r\n\r\n',
    'GET',
  ];
  for (const request of others) t.equal(read(request), 'other', JSON.stringify(request.slice(0, 70)));
});

/** The first request that Node's own parser finds. */
function readWithNode(bytes) {
  return new Promise((resolve) => {
    const socket = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
    createServer({ requireHostHeader: false }, async (request) =>
      resolve({
        url: request.url,
        headers: { ...request.headers },
        body: (await text(request)) || undefined,
      }),
    )
      .on('clientError', resolve)
      .emit('connection', socket);
    socket.push(bytes);
  });
}

t.test('Node.js reads a damaged request that still counts as plain in the same way', async (t) => {
  const random = seededRandom(1);
  const parts = [...'\r\n\t :,;/%?0159aZ-_.\0\x7f\x80', '\r\n', '\r\n\r\n', 'Content-Length: 3\r\n', ''];
  let compared = 0;
  for (let round = 0; round < 10_000; round++) {
    let request = PLAIN;
    for (let edits = 1 + random.below(2); edits > 0; edits--) {
      const at = random.below(request.length);
      request = request.slice(0, at) + random.pick(parts) + request.slice(at + random.below(3));
    }
    const plain = read(request);
    if (typeof plain === 'string') continue;
    compared++;
    const { size, ...ours } = plain;
    const theirs = await readWithNode(Buffer.from(request.slice(0, size), 'latin1'));
    if (JSON.stringify(ours) !== JSON.stringify(theirs)) t.strictSame(ours, theirs, JSON.stringify(request));
  }
  t.ok(compared > 500, `${compared} were still plain`);
});
