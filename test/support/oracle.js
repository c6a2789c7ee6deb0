import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const opaCommand = process.env.OPA_BIN ?? 'opa';

/** The command that runs real OPA, if it is installed. */
export const opa = spawnSync(opaCommand, ['--help']).status === 0 ? opaCommand : undefined;

/** The folder of public test data that `OPA_CORPUS` names, if it is there. */
export const corpus = existsSync(process.env.OPA_CORPUS ?? '') ? process.env.OPA_CORPUS : undefined;

/** Options for a test that needs outside parts, as in `needs({ opa })`. It skips without them, but never in CI. */
export function needs(parts) {
  const missing = Object.keys(parts).filter((name) => !parts[name]);
  if (missing.length === 0) return {};
  if (process.env.REQUIRE_ALL_SUITES) throw new Error(`this suite needs ${missing.join(' and ')}`);
  return { skip: `needs ${missing.join(' and ')}` };
}
