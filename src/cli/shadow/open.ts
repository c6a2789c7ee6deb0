import { existsSync, realpathSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import type { Logger } from 'pino';
import type { Decider } from '../../decision/decider.js';
import type { WriteRecord } from '../../decision/log/console-sink.js';
import { DisagreementLog } from '../../decision/shadow/disagreement-log.js';
import { Shadow } from '../../decision/shadow/shadow.js';
import type { Sandbox } from '../../engines/isolation/sandbox.js';
import { SettingsError } from '../../settings/setting.js';
import { parseLoadPath } from '../../state/load/load-path.js';
import type { LiveState } from '../../state/open.js';
import { isBundleUrl } from '../../state/remote/bundle-source.js';
import type { PlainObject } from '../../value/value.js';
import { candidateSettingsIn } from '../candidate-settings.js';
import { ownFilesOf } from '../open-decider.js';
import type { RunSettings } from '../run-settings.js';
import { Supervisor } from './supervisor.js';

interface ShadowOptions {
  /** Those of the live policies. */
  readonly paths: readonly string[];
  readonly settings: RunSettings;
  readonly labels: Readonly<Record<string, string>>;
  readonly writeRecord: WriteRecord;
  readonly log: Logger;
}

/** Has the candidate follow the live decisions. It loads in the background, and its faults are only logged. */
export function openShadow(
  { decider, state, sandbox }: { decider: Decider; state: LiveState; sandbox: Sandbox },
  { paths: served, settings, labels, writeRecord, log }: ShadowOptions,
): Supervisor {
  checkPaths(settings.shadowPaths, served);
  const { shadowPaths: paths, bundle, watch, accessPolicy, persistenceDirectory } = settings;
  const excludedFiles = [
    ...ownFilesOf(settings),
    accessPolicy ?? [],
    join(persistenceDirectory, 'bundles'),
  ].flat();
  const { env, config } = sandbox.runtimeInfo as { env: NodeJS.ProcessEnv; config?: PlainObject };
  const supervisor = new Supervisor({
    setup: { paths, excludedFiles, settings: { ...candidateSettingsIn(settings), bundle, watch }, config },
    environment: env,
    live: state.holder,
    log: log.child({}, { msgPrefix: 'shadow: ' }),
  });
  const { drop_decision: dropRule, mask_decision: maskRule } = settings.decisionLogs;
  decider.shadow = new Shadow(
    supervisor,
    new DisagreementLog({ labels, dropRule, maskRule, writeRecord, log }),
  );
  return supervisor;
}

/** A candidate inside a served folder would be loaded with it, and so would answer callers. */
function checkPaths(candidates: readonly string[], served: readonly string[]): void {
  for (const candidate of candidates) {
    if (isBundleUrl(candidate))
      throw new SettingsError('--shadow takes a path on disk: download the bundle first');
    const folder = served.find((path) => placeOf(candidate).startsWith(join(placeOf(path), sep)));
    if (folder !== undefined)
      throw new SettingsError(
        `--shadow ${candidate} lies in ${folder}, where it would be live: move it outside`,
      );
  }
}

function placeOf(argument: string): string {
  const { path } = parseLoadPath(argument);
  return existsSync(path) ? realpathSync.native(path) : resolve(path);
}
