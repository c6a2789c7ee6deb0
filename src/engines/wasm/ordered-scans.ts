import { Op } from './binary/encoding.js';
import type { Instructions } from './binary/instructions.js';

type Span = readonly [start: number, end: number];

interface Block {
  /** The call that gives the next key, if this is a loop over a collection. */
  step?: Span;
  readonly isLoop: boolean;
}

/**
 * A module goes through objects and sets in hash order, and OPA in sorted order. That shows only in an array
 * comprehension, so this finds the loops that append to an array which was made outside them.
 */
export class OrderedScans {
  /** The calls to `opa_value_iter` whose order shows. */
  readonly steps = new Set<Span>();
  readonly #iterate: number | undefined;
  readonly #makeArray: number | undefined;
  readonly #append: number | undefined;
  readonly #open: Block[] = [];
  /** By local, how many blocks were open when an array was made in it. */
  readonly #depthOfArray = new Map<number, number>();
  #hasMadeArray = false;
  #lastOperand = 0;
  #operandBeforeLast = 0;

  constructor(functions: ReadonlyMap<string, number>) {
    this.#iterate = functions.get('opa_value_iter');
    this.#makeArray = functions.get('opa_array_with_cap');
    this.#append = functions.get('opa_array_append');
  }

  see({ op, operand, start, end }: Instructions): void {
    if (op >= Op.block && op <= Op.if) this.#open.push({ isLoop: op === Op.loop });
    else if (op === Op.end) this.#open.pop();
    else if (op === Op.localSet && this.#hasMadeArray) this.#depthOfArray.set(operand, this.#open.length);
    else if (op === Op.call && operand === this.#iterate) {
      const block = this.#open.at(-1);
      if (block?.isLoop) block.step ??= [start, end];
    } else if (op === Op.call && operand === this.#append) {
      const depth = this.#depthOfArray.get(this.#operandBeforeLast) ?? 0;
      for (const { step } of this.#open.slice(depth)) if (step) this.steps.add(step);
    }
    this.#hasMadeArray = op === Op.call && operand === this.#makeArray;
    this.#operandBeforeLast = this.#lastOperand;
    this.#lastOperand = operand;
  }
}
