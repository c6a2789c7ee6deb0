import { fileURLToPath } from 'node:url';
import t from 'tap';
import { runPostern } from '../support/server.js';

t.test('the shipped gates pass their own tests', async (t) => {
  t.match(await runPostern(['test', fileURLToPath(import.meta.resolve('../../policies/gates'))]), {
    status: 0,
    stdout: /PASS: (\d+)\/\1/,
  });
});
