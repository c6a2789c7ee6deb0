import { type Logger, pino } from 'pino';
import type { WriteRecord } from '../decision/log/console-sink.js';
import { parseJson } from '../value/parse-json.js';
import { printJson } from '../value/print-json.js';
import type { PlainObject } from '../value/value.js';
import type { LogOutput } from './log-output.js';
import type { LogSettings } from './log-settings.js';

// A decision's input may hold numbers that `JSON.parse` would round.
const FORMATS: Record<LogSettings['logFormat'], (jsonLine: string) => string> = {
  json: (line) => line,
  'json-pretty': (line) => `${printJson(parseJson(line, Infinity), { indent: '  ', escapeHtml: false })}\n`,
  text(line) {
    const {
      time,
      level,
      msg = '',
      ...fields
    } = parseJson(line, Infinity) as PlainObject & Record<'time' | 'level' | 'msg', string>;
    const details = Object.entries(fields).map(
      ([name, value]) => ` ${name}=${printJson(value, { escapeHtml: false })}`,
    );
    // Control characters stay escaped, so that no message can pass for two lines.
    const message = msg.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
    return `${time} [${level.toUpperCase()}] ${message}${details.join('')}\n`;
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

/** For records that are already JSON, such as decisions. They are asked for by name, so no level hides them. */
export function createRecordWriter({ logFormat }: LogSettings, output: LogOutput): WriteRecord {
  return (message, type, json) => {
    const start = `{"level":"info","time":"${new Date().toISOString()}","msg":"${message}","type":"${type}"`;
    return output.write(FORMATS[logFormat](`${start},${json.slice(1)}\n`));
  };
}
