import { SKIP_REASONS } from '../../decision/replay/logged-event.js';
import type { Group, Tally } from '../../decision/replay/tally.js';
import { printJson } from '../../value/print-json.js';
import type { PlainObject } from '../../value/value.js';

export const printCount = (count: number): string => count.toLocaleString('en-US');

export function jsonReport(tally: Tally): string[] {
  const { events, replayed, unchanged, flipped } = tally;
  const skipped = [...tally.skipped].map(([reason, { count, first }]) => [reason, { count, first }]);
  const groups = tally.groups.map((group) => ({ ...group }));
  const report = { events, replayed, unchanged, flipped, groups, skipped: Object.fromEntries(skipped) };
  return [printJson(report, { indent: '  ', escapeHtml: false })];
}

export function textReport(tally: Tally): string[] {
  const { events, replayed, unchanged, flipped } = tally;
  const skipped = [...tally.skipped].map(
    ([reason, { count, first }]) =>
      `  ${printCount(count)} ${reason}: ${SKIP_REASONS[reason]} (first at ${first.file}:${first.line})`,
  );
  const lines = [
    ...tally.groups.flatMap(groupLines),
    ...(skipped.length > 0 ? ['Not replayed:', ...skipped, ''] : []),
    `Replayed ${printCount(replayed)} of ${printCount(events)} events: ` +
      `${printCount(flipped)} flipped, ${printCount(unchanged)} unchanged.`,
  ];
  return lines.map(withoutControls);
}

function groupLines({ path, from, to, count, examples }: Group): string[] {
  const name = path === null ? '(other paths)' : path || '/';
  const direction = from === to ? `${from} changed` : `${from} -> ${to}`;
  return [`${name}: ${direction} (${printCount(count)})`, ...examples.flatMap(exampleLines), ''];
}

function exampleLines(example: PlainObject): string[] {
  const { file, line, decision_id: id, path, error, differs_at: pointer, abridged = [] } = example;
  const show = (name: string): string => {
    const value = example[name];
    if (value === undefined) return 'undefined';
    return (abridged as string[]).includes(name) ? String(value) : printJson(value, { escapeHtml: false });
  };
  return [
    `  ${file}:${line}${id ? `, decision ${id}` : ''}`,
    ...(path ? [`    path:   ${path}`] : []),
    `    input:  ${show('input')}`,
    `    before: ${show('before')}`,
    error ? `    error:  ${error}` : `    after:  ${show('after')}`,
    ...(pointer ? [`    differs at ${pointer}`] : []),
  ];
}

/** A log holds its callers' text, which must not steer the terminal. */
function withoutControls(line: string): string {
  return line.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
