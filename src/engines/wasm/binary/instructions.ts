import { Op, Reader } from './encoding.js';

const PREFIX_FC = 0xfc;
/** How many operands follow each instruction of that prefix: saturating conversions, then bulk memory. */
const FC_OPERANDS = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 2, 1];

function operandCount(op: number): number {
  if (op >= 0x45 && op <= 0xc4) return 0;
  if ((op >= Op.localGet && op <= Op.globalSet) || (op >= 0x3f && op <= 0x42)) return 1;
  if ((op >= 0x28 && op <= 0x3e) || op === Op.callIndirect) return 2;
  if ((op >= Op.block && op <= Op.if) || op === 0x0c || op === 0x0d || op === Op.call) return 1;
  if (op <= 0x01 || op === 0x05 || op === Op.end || op === Op.return || op === Op.drop || op === 0x1b)
    return 0;
  throw new RangeError(`unknown instruction 0x${op.toString(16)}`);
}

/** Steps through the body of a function. Throws on an instruction that OPA is not known to use. */
export class Instructions {
  op = 0;
  /** The last operand: the index in a `call` or a `local.get`. */
  operand = 0;
  start = 0;
  /** How many locals the body declares. */
  readonly localCount: number;
  readonly #reader: Reader;

  constructor(body: Uint8Array) {
    const reader = (this.#reader = new Reader(body));
    const groups = reader.list(() => [reader.number(), reader.byte()] as const);
    this.localCount = groups.reduce((sum, [count]) => sum + count, 0);
  }

  /** Where the next instruction starts. */
  get end(): number {
    return this.#reader.at;
  }

  next(): boolean {
    const reader = this.#reader;
    if (reader.isDone) return false;
    this.start = reader.at;
    const op = (this.op = reader.byte());
    let count = 0;
    if (op === 0x43 || op === 0x44) reader.at += op === 0x43 ? 4 : 8;
    else if (op === 0x0e) count = reader.number() + 1;
    else count = (op === PREFIX_FC ? FC_OPERANDS[reader.number()] : undefined) ?? operandCount(op);
    while (count-- > 0) this.operand = reader.number();
    return true;
  }
}
