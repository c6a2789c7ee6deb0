import { listPolicyPaths } from '../../state/load/server-files.js';
import { type Survey, surveyPaths } from '../../state/load/survey.js';
import { FileWatcher } from '../../state/watch.js';
import { messageOf } from '../../value/errors.js';
import { LoadedCandidate } from './loaded-candidate.js';
import type { FromCandidate, Setup, Status, ToCandidate } from './messages.js';

// The entry point of the process that runs `--shadow`. Any fault ends it, and the server starts another.

let candidate: LoadedCandidate | undefined;

const status = (): Status => ({ isLoaded: !!candidate, usesLiveData: candidate?.usesLiveData ?? false });
const send = (message: FromCandidate): void => void process.send!(message);

const log = {
  info: (line: string): void => send({ ...status(), level: 'info', line }),
  warn: (line: string): void => send({ ...status(), level: 'warn', line }),
  error: (line: string): void => send({ ...status(), level: 'error', line }),
};

async function open(setup: Setup): Promise<void> {
  const { paths, settings } = setup;
  const survey = (): Survey => surveyPaths([...paths, ...listPolicyPaths(settings)], settings.ignore);
  const loaded = settings.watch ? survey() : undefined;
  let watcher: FileWatcher | undefined;
  async function load(): Promise<void> {
    candidate = await LoadedCandidate.open(setup, log);
    // From here on it watches its files itself.
    void watcher?.close();
  }

  try {
    await load();
    log.info('loaded the candidate');
  } catch (error) {
    log.error(`the candidate was not loaded, so nothing is compared: ${messageOf(error)}`);
    watcher = loaded && new FileWatcher({ loaded, survey, reload: load, log });
  }
}

process.on('message', async (message: ToCandidate) => {
  if ('piece' in message) return candidate!.addPiece(message.piece);
  if ('setup' in message) await open(message.setup);
  const verdicts = 'round' in message ? await candidate!.judge(message.round) : [];
  send({ ...status(), verdicts });
});

// A signal to the whole group is the server's to act on. This process ends with it.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.exit());
