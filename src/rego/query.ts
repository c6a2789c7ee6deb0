import { metered } from '../value/meter.js';
import { setOwn } from '../value/object.js';
import type { PlainObject, Value } from '../value/value.js';
import type { LoweredQuery } from './check/lower-query.js';
import type { Linker } from './emit/linker.js';
import { emitQuery, type QueryCode } from './emit/query.js';
import { chargeForParts } from './runtime/collections.js';
import type { Evaluation } from './runtime/evaluation.js';
import { Frame } from './runtime/frame.js';
import type { Body } from './syntax/ast.js';

export interface Solution {
  /** The variables that the query names, without wildcards. */
  readonly bindings: PlainObject;
  /** One for each expression of the query. */
  readonly values: readonly Value[];
}

/** An ad-hoc query, compiled against one program. */
export class PreparedQuery {
  /** As parsed. Each expression's location spans its text. */
  readonly body: Body;
  readonly #linker: Linker;
  readonly #lowered: LoweredQuery;
  readonly #variants: Array<QueryCode | undefined> = [];

  constructor(linker: Linker, body: Body, lowered: LoweredQuery) {
    this.body = body;
    this.#linker = linker;
    this.#lowered = lowered;
  }

  evaluate(evaluation: Evaluation): Solution[] {
    const frame = new Frame(evaluation, evaluation);
    const code = (this.#variants[frame.mode] ??= evaluation.offTheClock(() =>
      emitQuery(this.#linker, this.#lowered, frame.mode),
    ));
    const { values, variables } = this.#lowered;
    return metered(evaluation, () =>
      code(frame).map((row) => {
        chargeForParts(row);
        const bindings: PlainObject = {};
        variables.forEach(({ label }, at) => setOwn(bindings, label!, row[values.length + at]!));
        return { bindings, values: row.slice(0, values.length) };
      }),
    );
  }
}
