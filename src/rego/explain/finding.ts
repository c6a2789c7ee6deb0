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
