import { quoteRego } from '../../../value/print-rego.js';
import { lineAt } from '../../../value/text.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import type { GoValue } from '../format/go-value.js';
import { byteLength } from '../strings/raw-bytes.js';
import { isTrue } from './comparisons.js';
import { FUNCTIONS } from './functions.js';
import { NIL } from './indexing.js';
import { type Command, MAIN_TEMPLATE, type Operand, type Pipeline, type Place } from './syntax.js';

/** Go holds what it takes out of a collection as `interface {}`. A `null` held so is not a missing value. */
export type Item = GoValue & { readonly isElement?: boolean };

interface Variable {
  readonly name: string;
  value: Item;
}

const STEPS_PER_COMMAND = 10;

/** Evaluates the pipelines of one run of one template. */
export class PipelineEvaluator {
  /** Innermost last. */
  readonly variables: Variable[];
  readonly #context: BuiltinContext;
  readonly #source: string;
  readonly #name: string;
  /** The node that errors point at. */
  place: Place = { offset: 0, text: '' };

  constructor(context: BuiltinContext, source: string, name: string, dot: Item) {
    this.#context = context;
    this.#source = source;
    this.#name = name;
    this.variables = [{ name: '$', value: dot }];
  }

  evaluate(pipeline: Pipeline, dot: Item): Item {
    let value: Item | undefined;
    for (const command of pipeline.commands) {
      this.#context.spend(STEPS_PER_COMMAND);
      value = { ...this.#run(command, dot, value), isElement: false };
    }
    for (const name of pipeline.variables) {
      if (pipeline.isAssignment) this.variable(name).value = value!;
      else this.variables.push({ name, value: value! });
    }
    return value!;
  }

  variable(name: string): Variable {
    this.#context.spend(this.variables.length >> 3);
    return (
      this.variables.findLast((variable) => variable.name === name) ??
      this.fail(`undefined variable: ${name}`)
    );
  }

  fail(problem: string): never {
    const { offset, text } = this.place;
    const before = this.#source.slice(0, offset);
    const position = `${lineAt(this.#source, offset)}:${byteLength(before.slice(before.lastIndexOf('\n') + 1))}`;
    throw new BuiltinError(
      `template: ${MAIN_TEMPLATE}:${position}: executing ${quoteRego(this.#name)} at <${text}>: ${problem}`,
    );
  }

  #run(command: Command, dot: Item, piped: Item | undefined): Item {
    const [first, ...rest] = command.operands;
    if (first.kind === 'function') return this.#call(command, dot, piped);
    const hasArguments = rest.length > 0 || piped !== undefined;
    if (first.kind === 'chain') return this.#followFields(first, dot, hasArguments);
    this.place = first;
    if (hasArguments) this.fail(`can't give argument to non-function ${first.text}`);
    return first.kind === 'nil' ? this.fail('nil is not a command') : this.#valueOf(first, dot);
  }

  #valueOf(operand: Operand, dot: Item): Item {
    this.place = operand;
    switch (operand.kind) {
      case 'constant':
        return operand.value;
      case 'dot':
        return dot;
      case 'nil':
        return NIL;
      case 'variable':
        return this.variable(operand.text).value;
      case 'function':
        return this.#call({ ...operand, operands: [operand] }, dot, undefined);
      case 'group':
        return this.evaluate(operand.pipeline, dot);
      case 'chain':
        return this.#followFields(operand, dot, false);
    }
  }

  #followFields(chain: Operand & { kind: 'chain' }, dot: Item, hasArguments: boolean): Item {
    let item = this.#valueOf(chain.base, dot);
    if (chain.base.kind === 'dot' || chain.base.kind === 'variable') this.place = chain;
    for (const [at, field] of chain.fields.entries()) {
      if (item.value === null)
        return item.isElement ? this.fail(`nil pointer evaluating interface {}.${field}`) : NIL;
      if (item.type !== 'map[string]interface {}') {
        this.fail(`can't evaluate field ${field} in type ${item.isElement ? 'interface {}' : item.type}`);
      }
      if (hasArguments && at === chain.fields.length - 1)
        this.fail(`${field} is not a method but has arguments`);
      item = item.value.get(field) ?? NIL;
    }
    return item;
  }

  #call(command: Command, dot: Item, piped: Item | undefined): Item {
    const [callee, ...operands] = command.operands;
    const { text: name } = (this.place = callee);
    const { arity, isVariadic, stopsAt, call } = FUNCTIONS.get(name)!;
    const count = operands.length + (piped === undefined ? 0 : 1);
    if (isVariadic ? count < arity : count !== arity) {
      this.fail(
        `wrong number of args for ${name}: want ${isVariadic ? 'at least ' : ''}${arity} got ${count}`,
      );
    }
    const values: Item[] = [];
    for (const operand of [...operands, ...(piped === undefined ? [] : [undefined])]) {
      const item = operand === undefined ? piped! : this.#valueOf(operand, dot);
      if (name === 'printf' && values.length === 0) this.#checkFormat(item, operand);
      if (isTrue(item) === stopsAt) return item;
      this.#context.spend(1 + (typeof item.value === 'string' ? item.value.length >> 3 : 0));
      values.push(item);
    }
    try {
      return call(this.#context, values, operands[0]?.text ?? '');
    } catch (error) {
      if (!(error instanceof BuiltinError)) throw error;
      this.place = command;
      return this.fail(`error calling ${name}: ${error.message}`);
    }
  }

  #checkFormat(item: Item, operand: Operand | undefined): void {
    if (item.type === 'string') return;
    if (operand?.kind === 'constant') this.fail(`expected string; found ${operand.text}`);
    if (operand?.kind === 'nil') this.fail('cannot assign nil to string');
    if (item.value === null && !item.isElement) this.fail('invalid value; expected string');
    this.fail(
      `wrong type for value; expected string; got ${item.value === null ? 'interface {}' : item.type}`,
    );
  }
}
