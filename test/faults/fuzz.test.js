import t from 'tap';
import { fuzzParser, PARSERS } from './fuzz-parsers.js';
import { fuzzRoutes } from './fuzz-routes.js';

t.test('damaged input is read, or refused with an error of ours', async (t) => {
  for (const [name, parser] of Object.entries(PARSERS)) {
    const { refused, faults } = await fuzzParser(parser, 200, 1);
    t.same(faults, [], name);
    t.ok(refused > 0, `${name}: the damage is noticed`);
  }
});

t.test('every route gives damaged requests a reply that openapi.yaml describes', async (t) => {
  const { statuses, faults } = await fuzzRoutes(t, 8, 1);
  t.same(faults, []);
  t.hasProps(statuses, ['200', '204', '400', '404']);
});
