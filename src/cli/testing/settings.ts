import type * as Re2 from 're2js';
import { modelSettings } from '../../models/settings.js';
import { networkSettings } from '../../engines/network/settings.js';
import { type Declarations, SettingsError, type SettingsOf } from '../../settings/setting.js';
import { integer, oneOf, scalar, timeout, toggle } from '../../settings/types.js';
import { lazyPackage } from '../../value/lazy.js';
import { policyFileSettings } from '../branch-policy-files.js';
import { compileSettings, pathSettings } from '../rego/compile-options.js';

const loadRe2 = lazyPackage<typeof Re2>('re2js');

const pattern = scalar('regex', (source) => {
  const compiled = loadRe2().RE2JS.compile(source);
  return (name: string): boolean => compiled.matcher(name).find();
});

const percentage = scalar('percent', (given) => {
  const number = given.trim() === '' ? NaN : Number(given);
  if (number >= 0 && number <= 100) return number;
  throw new SettingsError('expected a number from 0 to 100');
});

export const testSettings = {
  verbose: { name: 'verbose', short: 'v', type: toggle, help: 'list the tests that pass too' },
  run: { name: 'run', short: 'r', type: pattern, help: 'run only the tests whose full name matches' },
  format: {
    name: 'format',
    short: 'f',
    type: oneOf('pretty', 'json'),
    default: 'pretty',
    help: 'how to write the results',
  },
  coverage: { name: 'coverage', short: 'c', type: toggle, help: 'report which lines the tests reach' },
  threshold: {
    name: 'threshold',
    type: percentage,
    help: 'fail if the coverage is lower; implies --coverage',
  },
  timeoutMs: { name: 'timeout', type: timeout, default: '5s', help: 'longest that one test may take' },
  exitZeroOnSkipped: {
    name: 'exit-zero-on-skipped',
    short: 'z',
    type: toggle,
    help: 'do not fail because tests were skipped',
  },
  failOnEmpty: { name: 'fail-on-empty', type: toggle, help: 'fail if there is no test to run' },
  ...pathSettings,
  ...compileSettings,
  ...modelSettings,
  ...policyFileSettings,
  ...networkSettings,
  // So that scripts written for OPA run unchanged.
  varValues: { name: 'var-values', type: toggle, hidden: true, help: 'values are always shown' },
  explain: {
    name: 'explain',
    type: oneOf('fails', 'full', 'notes', 'debug'),
    hidden: true,
    help: 'failures are always explained',
  },
  parallel: {
    name: 'parallel',
    short: 'p',
    type: integer(0),
    hidden: true,
    help: 'tests always run one by one',
  },
} satisfies Declarations;

export type TestSettings = SettingsOf<typeof testSettings>;
