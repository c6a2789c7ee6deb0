import t from 'tap';
import { needs, opa } from '../../support/oracle.js';
import { firstProblem, opaFirstProblems } from '../../support/parser-oracle.js';
import { seededRandom } from '../../support/random.js';
import { mutate, sampleModules } from '../../support/rego-samples.js';

function mutants(version, seed, count) {
  const random = seededRandom(seed);
  return random.times(count, () => mutate(random, random.pick(sampleModules[version])));
}

// OPA takes the statement `a == b := c` to define a function named `equal`. We refuse it.
const definesOperator = (problem) => problem?.message === 'call cannot be used for rule name';

for (const version of [0, 1]) {
  t.test(`v${version}: the samples parse`, async (t) => {
    t.strictSame(sampleModules[version].map((text) => firstProblem(text, version)).filter(Boolean), []);
  });

  t.test(`v${version}: damaged modules parse, or give an error inside the text`, async (t) => {
    const random = seededRandom(7);
    const texts = mutants(version, 1, 4000).flatMap((text) => [
      text,
      text.slice(0, random.below(text.length)),
    ]);
    const misplaced = texts.filter((text) => {
      const problem = firstProblem(text, version);
      if (!problem) return false;
      const line = text.split('\n')[problem.location.row - 1];
      return (
        problem.code !== 'rego_parse_error' || line === undefined || problem.location.col > line.length + 1
      );
    });
    t.strictSame(misplaced, []);
  });

  t.test(`v${version}: damaged modules get OPA's verdict`, needs({ opa }), async (t) => {
    const texts = mutants(version, 5, 2000).filter((text) => !text.includes('METADATA'));
    const verdicts = opaFirstProblems(texts, version).map((theirs, at) => ({
      text: texts[at],
      theirs,
      ours: firstProblem(texts[at], version),
    }));
    t.strictSame(
      verdicts.filter(({ ours, theirs }) => !ours !== !theirs && !definesOperator(ours)),
      [],
    );
    const refused = verdicts.filter(({ theirs }) => theirs);
    const share = (key) =>
      refused.filter(({ ours, theirs }) => ours?.location[key] === theirs.location[key]).length /
      refused.length;
    t.ok(share('row') > 0.98, `${share('row')} of errors are on OPA's row`);
    t.ok(share('col') > 0.96, `${share('col')} of errors are in OPA's column`);
  });
}
