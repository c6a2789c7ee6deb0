import t from 'tap';
import { needs, opa } from '../support/oracle.js';
import { compareWithOpa } from './differential.js';

t.test('random programs are accepted, refused and answered as by OPA', needs({ opa }), async (t) => {
  const differences = [];
  const seeds = Array.from({ length: 1000 }, (_, at) => at + 1);
  const { accepted, refused, errors } = await compareWithOpa(seeds, (difference) =>
    differences.push(difference),
  );
  t.strictSame(differences, []);
  t.ok(accepted > 700 && refused > 50 && errors > 5, 'the programs reach each kind of outcome');
});
