import type { Explanation } from '../../decision/explain/explain.js';
import { type Finding, tellingValue } from '../../rego/explain/finding.js';
import { escapeCharacter } from '../../value/print-rego.js';

const MARKS = { held: '✓', failed: '✗', unknown: '?' };

export function explanationLines({ summary, findings, truncated }: Explanation): string[] {
  const lines = [
    summary,
    ...findings.flatMap((finding) => ['', ...findingLines(finding, '')]),
    ...(truncated
      ? ['', 'The explanation reached a limit. Explain one of the rules that it names to see more.']
      : []),
  ];
  // Policies and inputs are quoted here, and must not steer the terminal.
  return lines.map((line) => line.replaceAll('\t', ' ').replace(/\p{C}/gu, escapeCharacter));
}

function findingLines(finding: Finding, indent: string): string[] {
  const { kind, outcome, text, location, values = [], note, because = [] } = finding;
  const value = tellingValue(finding);
  const outcomeText = value ? ` ${kind === 'rule' ? 'gives' : 'is'} ${value}` : '';
  const place = location ? `  (${location.file}:${location.row})` : '';
  return [
    `${indent}${MARKS[outcome]} ${kind === 'rule' ? 'rule ' : ''}${text}${outcomeText}${place}`,
    ...values.map((known) => `${indent}    ${known.name} is ${known.value}`),
    ...(note ? [`${indent}    ${note}`] : []),
    ...because.flatMap((cause) => findingLines(cause, `${indent}  `)),
  ];
}
