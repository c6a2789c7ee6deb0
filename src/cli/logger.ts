import { type DestinationStream, type Logger, pino } from 'pino';
import type { LogSettings } from './log-settings.js';

const FORMATS: Record<LogSettings['logFormat'], (jsonLine: string) => string> = {
  json: (line) => line,
  'json-pretty': (line) => `${JSON.stringify(JSON.parse(line), null, 2)}\n`,
  text(line) {
    const { time, level, msg = '', ...fields } = JSON.parse(line) as Record<string, string>;
    const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
    // Control characters stay escaped, so that no message can pass for two lines.
    const message = msg.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
    return `${time} [${level?.toUpperCase()}] ${message}${details.join('')}\n`;
  },
};

export function createLogger({ logLevel, logFormat }: LogSettings): Logger {
  const options = {
    level: logLevel,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level: string) => ({ level }) },
  };
  return pino(options, standardError(FORMATS[logFormat]));
}

/** Writes once per turn of the event loop, not once per line, and again at exit. */
function standardError(format: (jsonLine: string) => string): DestinationStream {
  const destination = pino.destination({ fd: 2, sync: true });
  let pending = '';
  const flush = (): void => {
    if (pending !== '') destination.write(pending);
    pending = '';
  };
  // Decisions go on when the log's reader is gone or its disk is full.
  destination.on('error', () => {});
  process.on('exit', flush);
  return {
    write(line) {
      if (pending === '') setImmediate(flush);
      pending += format(line);
    },
  };
}
