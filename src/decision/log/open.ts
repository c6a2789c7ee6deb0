import type { Logger } from 'pino';
import { reportingClient } from '../../state/remote/report.js';
import type { RemoteSettings } from '../../state/remote/settings.js';
import { consoleSink, type WriteRecord } from './console-sink.js';
import { DecisionLog } from './decision-log.js';
import { FileSink } from './file-sink.js';
import { type LineFile, LocalLineFile } from './line-file.js';
import { Losses } from './losses.js';
import type { DecisionLogSettings } from './settings.js';
import { Uploader } from './uploader.js';

export interface DecisionLoggingOptions {
  readonly settings: DecisionLogSettings &
    Pick<RemoteSettings, 'services'> & { readonly shutdownGraceSeconds: number };
  readonly labels: Readonly<Record<string, string>>;
  readonly writeRecord: WriteRecord;
  readonly log: Pick<Logger, 'warn' | 'error'>;
  /** The file that the settings name, if another process writes it. */
  readonly sharedFile?: LineFile;
}

/** The decision log, and those of its parts that an operator asks after. */
export interface DecisionLogging {
  readonly log: DecisionLog;
  readonly losses: Losses;
  readonly file: FileSink | undefined;
  readonly uploader: Uploader | undefined;
  close(): Promise<void>;
}

/** The flush gets this long even if requests get no grace at all. */
const LEAST_GRACE_SECONDS = 1;

/** Gives `undefined` if the settings name nowhere to log to. */
export async function openDecisionLogging(
  options: DecisionLoggingOptions,
): Promise<DecisionLogging | undefined> {
  const { settings, labels, writeRecord, log } = options;
  const { decisionLogs: config, decisionLogFile: path } = settings;
  const losses = new Losses(log);
  const countLoss = losses.count;
  const hasOtherOutlet = config.console || path !== undefined;
  const client = config.isGiven
    ? reportingClient(settings.services, {
        section: 'decision_logs',
        service: config.service,
        hasOtherOutlet,
      })
    : undefined;
  if (!client && !hasOtherOutlet) {
    if (config.isGiven)
      log.warn('No decision is logged: decision_logs has neither a service nor the console.');
    return undefined;
  }

  const file =
    path === undefined ? undefined : new FileSink(options.sharedFile ?? new LocalLineFile(path), countLoss);
  await file?.open();
  const resource = config.resource ?? `logs/${config.partition_name ?? ''}`;
  const graceMs = Math.max(settings.shutdownGraceSeconds, LEAST_GRACE_SECONDS) * 1000;
  const uploader =
    client && new Uploader({ client, resource, reporting: config.reporting, graceMs, countLoss, log });
  const sinks = [config.console ? consoleSink(writeRecord, countLoss) : undefined, file, uploader].filter(
    (sink) => sink !== undefined,
  );
  const rules = { dropRule: config.drop_decision, maskRule: config.mask_decision };
  const decisionLog = new DecisionLog({ sinks, labels, countLoss, ...rules });
  return {
    log: decisionLog,
    losses,
    file,
    uploader,
    close: () => decisionLog.close().then(() => losses.report()),
  };
}
