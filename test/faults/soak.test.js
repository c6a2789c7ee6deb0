import t from 'tap';
import { soak } from './soak.js';

t.test('mixed load with writes and reloads gets no wrong answer', async (t) => {
  const { counts, faults } = await soak(t, 3, 1);
  t.same(faults, []);
  t.equal(Object.keys(counts).length, 8, 'every kind of request was sent');
});
