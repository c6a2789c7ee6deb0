import t from 'tap';
import { sortValues } from '#postern/value/compare.js';

t.test('many strings sort by their bytes, as few do', async (t) => {
  const plain = ['', 'A', 'a', 'a/', 'a/b', 'ab', 'b', 'é', '\uffff'];
  t.strictSame(sortValues(plain.toReversed()), plain);
  t.strictSame(sortValues(['😀', ...plain]), [...plain, '😀']);
  t.strictSame(sortValues([...plain, 10, 9]), [9, 10, ...plain]);
});
