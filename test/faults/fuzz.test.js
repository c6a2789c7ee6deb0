import t from 'tap';
import { fuzzParser, PARSERS } from './fuzz-parsers.js';
import { fuzzRoutes } from './fuzz-routes.js';

t.test('damaged input is read, or refused with an error of ours', async (t) => {
  for (const [name, parser] of Object.entries(PARSERS)) {
    const { read, refused, faults } = await fuzzParser(parser, 600, 1);
    t.same(faults, [], name);
    t.ok(read > 0 && refused > 0, `${name}: the damage is neither harmless nor always fatal`);
  }
});

t.test('every route gives damaged requests a reply that openapi.yaml describes', async (t) => {
  const { statuses, faults } = await fuzzRoutes(t, 15, 1);
  t.same(faults, []);
  t.hasProps(statuses, ['200', '204', '400', '404']);
});
