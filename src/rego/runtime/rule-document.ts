import { lookupPath } from '../../value/lookup.js';
import type { Value } from '../../value/value.js';
import type { RuleNode } from '../check/rule-tree.js';
import type { Frame } from './frame.js';

const NO_ARGS: Value[] = [];

/** The document that the rules at one node define. */
export abstract class RuleDocument {
  /** Evaluates the rules, with these arguments or as far as these leading keys select. */
  abstract compute(frame: Frame, args: Value[]): Value | undefined;

  /** The whole document, worked out once in a frame. */
  value(frame: Frame): Value | undefined {
    const known = (frame.documents ??= new Map());
    let value = known.get(this);
    if (value === undefined && !known.has(this)) {
      value = this.compute(frame, NO_ARGS);
      known.set(this, value);
    }
    return value;
  }

  /** The same for a document that does not depend on the input, which is worked out once for the data. */
  lastingValue(frame: Frame): Value | undefined {
    const { evaluation } = frame;
    const known = frame.data === evaluation.data ? evaluation.lastingDocuments() : undefined;
    let value = known?.get(this);
    if (value !== undefined || known?.has(this)) return value;
    value = this.value(frame);
    if (evaluation.cacheable) known?.set(this, value);
    return value;
  }

  lookup(frame: Frame, keys: Value[]): Value | undefined {
    return lookupPath(this.value(frame), keys);
  }
}

export interface Documents {
  readonly root: RuleNode;
  documentAt(node: RuleNode): RuleDocument;
}

/** Gives the rules that may hold for an input and arguments, in the order of the source. */
export interface RuleSelector<Rule> {
  select(frame: Frame, args: readonly Value[]): readonly Rule[];
}
