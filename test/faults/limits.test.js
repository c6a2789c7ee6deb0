import { gzipSync } from 'node:zlib';
import t from 'tap';
import { numbers } from '../support/engines.js';
import { runPostern, startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

const MIB = 2 ** 20;
/** Smaller than the limits on bodies, so a refusal cannot have read the text. */
const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=48' } };

const BLANKS = gzipSync(Buffer.alloc(MIB, ' '));
/** A gzip stream that inflates to one byte more than this. */
const bombOf = (mebibytes) => Buffer.concat([...Array(mebibytes).fill(BLANKS), gzipSync('1')]);

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

t.test('each default limit, just past it', async (t) => {
  const server = await startServer(t, [], SMALL_HEAP);
  const gzipped = (mebibytes) => ({ body: bombOf(mebibytes), headers: { 'content-encoding': 'gzip' } });
  const announced = (mebibytes) => ({
    body: '',
    headers: { 'content-length': mebibytes * MIB + 1 },
    agent: false,
  });
  const chunked = { body: Buffer.alloc(64 * MIB + 1, ' '), headers: { 'transfer-encoding': 'chunked' } };
  const inputs = Object.fromEntries(numbers(10_001).map((at) => [at, at]));
  const cases = [
    ['POST /v1/data/p', announced(64), /--max-body-size/],
    ['POST /v1/data/p', chunked, /--max-body-size/],
    ['POST /v1/data/p', gzipped(64), /--max-body-size/],
    ['PUT /v1/data/p', announced(256), /--max-data-size/],
    ['PUT /v1/data/p', gzipped(256), /--max-data-size/],
    ['PUT /v1/policies/p', announced(8), /--max-module-size/],
    ['PUT /v1/policies/p', gzipped(8), /--max-module-size/],
    ['POST /v0/data/p', { body: nested(1001) }, /--max-depth/],
    ['PUT /v1/data/p', { body: nested(1001) }, /--max-depth/],
    ['POST /v1/batch/data/p', { body: { inputs } }, /--max-batch-items/],
    [
      'POST /access/v1/evaluations',
      {
        body: { evaluations: numbers(10_001).map(() => ({})) },
        headers: { 'content-type': 'application/json' },
      },
      /--max-batch-items/,
    ],
    ['POST /v0/data/p', { body: `[${'{},'.repeat(2 * MIB)}1]` }, /--max-old-space-size/],
  ];
  for (const [line, request, text] of cases) {
    const [method, path] = line.split(' ');
    t.match(await server.request(path, { method, ...request }), { status: 400, text }, `${line} ${text}`);
  }
  t.same(await server.decide('p', 1), {});
});

t.test('a bundle that inflates just past its limit', async (t) => {
  const cwd = folderWith({ 'bundle.tar.gz': bombOf(256) });
  const outcome = await runPostern(['run', '--unauthenticated', '--addr=127.0.0.1:0', 'bundle.tar.gz'], {
    cwd,
    ...SMALL_HEAP,
  });
  t.match(outcome, { status: 1, stderr: /--max-bundle-size/ });
});
