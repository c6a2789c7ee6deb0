import { describeProblem, type Problem } from '../../rego/errors.js';
import { parseJson } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import type { PlainObject } from '../../value/value.js';
import type { CountLoss, Sink } from './sink.js';

/** Adds a JSON object to the server's log, whatever its level. Gives `false` if the reader is too far behind. */
export type WriteRecord = (message: string, type: string, json: string) => boolean;

/** Writes events among the lines of the server's log. */
export function consoleSink(writeRecord: WriteRecord, countLoss: CountLoss): Sink {
  return {
    write(event) {
      if (!writeRecord('Decision Log', 'openpolicyagent.org/decision_logs', withErrorAsText(event)))
        countLoss('buffer_full', 1);
    },
  };
}

/** `error` is text on every other line, as in OPA, and an indexer refuses a field that changes its type. */
function withErrorAsText(event: string): string {
  if (!event.includes('error":{')) return event;
  const fields = parseJson(event, Infinity) as PlainObject;
  if (fields.error === undefined) return event;
  return printJson(
    { ...fields, error: describeProblem(fields.error as unknown as Problem) },
    { escapeHtml: false },
  );
}
