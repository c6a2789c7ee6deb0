import type { Problem } from '../../rego/errors.js';
import type { Solution } from '../../rego/query.js';
import type { Body } from '../../rego/syntax/ast.js';
import { sortedKeys } from '../../value/object.js';
import { printJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';
import { drawTable } from './table.js';

export interface QueryResult {
  readonly text: string;
  readonly body: Body;
  readonly solutions: readonly Solution[];
  readonly builtinErrors: readonly Problem<string>[];
}

const INDENT = '  ';

/** A Rego value inside a report, whose own keys keep the order in which they are written. */
class Embedded {
  readonly value: Value;

  constructor(value: Value) {
    this.value = value;
  }
}

function indented(value: Value): string {
  return printJson(value, { indent: INDENT });
}

function reportJson(node: unknown, margin: string = '\n'): string {
  if (node instanceof Embedded) return indented(node.value).replaceAll('\n', margin);
  if (typeof node !== 'object' || node === null) return printJson(node as Value);
  const inner = margin + INDENT;
  const isList = Array.isArray(node);
  const items = Object.entries(node)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => inner + (isList ? '' : `"${key}": `) + reportJson(item, inner));
  return (isList ? '[' : '{') + items.join(',') + (items.length > 0 ? margin : '') + (isList ? ']' : '}');
}

/** OPA's whole report. `errors` are as `ProblemReport` writes them. */
export function jsonReport(result: QueryResult | undefined, errors: readonly object[]): string {
  const rows = result?.solutions.map(({ values, bindings }) => ({
    expressions: result.body.map(({ location: { start, end, row, col } }, at) => ({
      value: new Embedded(values[at]!),
      text: result.text.slice(start, end),
      location: { row, col },
    })),
    bindings: Object.keys(bindings).length > 0 ? new Embedded(bindings) : undefined,
  }));
  return reportJson({
    errors: errors.length > 0 ? errors : undefined,
    result: rows?.length ? rows : undefined,
  });
}

/** One value alone, or else a table of the expressions that have a value worth showing, and the variables. */
function pretty({ text, body, solutions }: QueryResult): string {
  const [first] = solutions;
  if (!first) return 'undefined';
  const names = sortedKeys(first.bindings);
  if (solutions.length === 1 && names.length === 0 && body.length === 1) return indented(first.values[0]!);
  const shown = [...body.keys()].filter((at) => names.length === 0 || typeof first.values[at] !== 'boolean');
  return drawTable(
    [
      ...shown.map((at) =>
        text.slice(body[at]!.location.start, body[at]!.location.end).replace(/\s*\n\s*/g, ' '),
      ),
      ...names,
    ],
    solutions.map(({ values, bindings }) =>
      [...shown.map((at) => values[at]!), ...names.map((name) => bindings[name]!)].map((value) =>
        printJson(value),
      ),
    ),
  );
}

function raw(value: Value): string {
  return typeof value === 'string' ? value : printJson(value);
}

/** The lines that each format other than `json` prints. */
export const PLAIN_FORMATS = {
  values: ({ solutions }) => solutions.map(({ values }) => indented([...values])),
  bindings: ({ solutions }) => solutions.map(({ bindings }) => indented(bindings)),
  pretty: (result) => [pretty(result)],
  raw: ({ solutions }) => solutions.map(({ values }) => values.map(raw).join(' ')),
  discard: ({ solutions }) => [indented(solutions.length > 0 ? { result: 'discarded' } : {})],
} satisfies Record<string, (result: QueryResult) => string[]>;
