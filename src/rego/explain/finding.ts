// The console's script shares this file, so it imports nothing.

/** Where a finding stands in a file. Rows and columns start at 1. */
export type Span = { file: string; row: number; col: number; last_row: number };

/** One node of an explanation. Every text in it is short, and values are written as in Rego. */
export type Finding = {
  /** A `document` has rules, a `rule` has expressions, and a model's `step` has entries. */
  kind: 'document' | 'rule' | 'expression' | 'step' | 'entry';
  /** `unknown` if an error stopped it, or its source is not at hand. */
  outcome: 'held' | 'failed' | 'unknown';
  text: string;
  value?: string;
  location?: Span;
  values?: { name: string; value: string }[];
  note?: string;
  because?: Finding[];
};

export type Findings = {
  findings: Finding[];
  /** Whether a limit left some out. */
  truncated: boolean;
};

/** These and all their causes, level by level. */
export function allFindings(findings: readonly Finding[]): Finding[] {
  const all = [...findings];
  for (const { because = [] } of all) all.push(...because);
  return all;
}

/** The value, unless it is that of a rule whose head says as much. */
export function tellingValue({ kind, text, value }: Finding): string | undefined {
  return kind === 'rule' && (value === 'true' || text.endsWith(` ${value}`)) ? undefined : value;
}
