import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import { LogOutput } from '#postern/cli/log-output.js';
import { createLogger } from '#postern/cli/logger.js';

t.test('lines that nothing reads are dropped, and counted once something does', async (t) => {
  const stream = new PassThrough();
  const output = new LogOutput(stream);
  const log = createLogger({ logLevel: 'info', logFormat: 'json' }, output);
  for (let turn = 0; turn < 20; turn++) {
    log.info('x'.repeat(2 ** 20));
    await nextTurn();
  }
  let text = '';
  stream.on('data', (chunk) => (text += chunk));
  await once(stream, 'drain');
  await output.flush();
  const entries = text.trim().split('\n');
  t.match(JSON.parse(entries.pop()), { level: 'error', msg: /dropped/, lines: 4 });
  t.equal(entries.length, 16);
});

t.test('a message cannot pass for two lines of text', async (t) => {
  const stream = new PassThrough();
  const output = new LogOutput(stream);
  createLogger({ logLevel: 'info', logFormat: 'text' }, output).warn({ path: 'a\nb' }, 'one\ntwo');
  await output.flush();
  t.match(String(stream.read()), /^\S+ \[WARN\] one\\ntwo path="a\\nb"\n$/);
});
