import { compareStrings } from '../../value/compare.js';
import { quoteRego } from '../../value/print-rego.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { stringOperand } from './operands.js';

interface Version {
  readonly release: readonly string[];
  readonly prerelease: readonly string[];
}

const VERSION = /^v?(\d+\.\d+\.\d+)(?:-([\da-zA-Z.-]+))?(?:\+([\da-zA-Z.-]+))?$/;
const NUMERIC = /^\d+$/;
const LEADING_ZERO = /^0\d+$/;
const LARGEST_NUMBER = String(2n ** 63n - 1n);

/** Numbers come before words. */
function compareIdentifiers(a: string, b: string): number {
  const isNumeric = NUMERIC.test(a);
  if (isNumeric !== NUMERIC.test(b)) return isNumeric ? -1 : 1;
  return (isNumeric ? a.length - b.length : 0) || compareStrings(a, b);
}

function compareLists(a: readonly string[], b: readonly string[]): number {
  const at = a.findIndex((identifier, index) => identifier !== b[index]);
  return at < 0 || at >= b.length ? a.length - b.length : compareIdentifiers(a[at]!, b[at]!);
}

function parseVersion(text: string): Version | undefined {
  const [, numbers, label, build] = VERSION.exec(text) ?? [];
  if (numbers === undefined) return undefined;
  const release = numbers.split('.');
  const prerelease = label?.split('.') ?? [];
  const isValid =
    release.every(
      (number) => !LEADING_ZERO.test(number) && compareIdentifiers(number, LARGEST_NUMBER) <= 0,
    ) &&
    prerelease.every((identifier) => identifier !== '' && !LEADING_ZERO.test(identifier)) &&
    !build?.split('.').includes('');
  return isValid ? { release, prerelease } : undefined;
}

function validVersion(text: string, position: number): Version {
  const version = parseVersion(text);
  if (version) return version;
  throw new BuiltinError(`operand ${position}: string ${quoteRego(text)} is not a valid SemVer`);
}

function compareVersions(_: BuiltinContext, left: Value, right: Value): Value {
  const leftText = stringOperand(left, 1);
  const rightText = stringOperand(right, 2);
  const a = validVersion(leftText, 1);
  const b = validVersion(rightText, 2);
  const isFinal = (version: Version): number => Number(version.prerelease.length === 0);
  return Math.sign(
    compareLists(a.release, b.release) || isFinal(a) - isFinal(b) || compareLists(a.prerelease, b.prerelease),
  );
}

export const semver: BuiltinFamily = {
  'semver.compare': compareVersions,
  'semver.is_valid': (_, value) => typeof value === 'string' && parseVersion(value) !== undefined,
};
