import { type Logger, pino } from 'pino';
import type { LogOutput } from './log-output.js';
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

export function createLogger({ logLevel, logFormat }: LogSettings, output: LogOutput): Logger {
  const options = {
    level: logLevel,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level: string) => ({ level }) },
  };
  const log = pino(options, { write: (line) => output.write(FORMATS[logFormat](line)) });
  output.onDropped = (lines) => log.error({ lines }, 'Log lines were dropped, because nothing read them.');
  return log;
}
