import { quoteRego } from '../../../value/print-rego.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { formatValue } from '../format/format-value.js';
import { TextBuilder } from '../strings/text-builder.js';
import { isTrue } from './comparisons.js';
import { type Item, PipelineEvaluator } from './evaluate-pipeline.js';
import { NO_VALUE } from './functions.js';
import { NIL } from './indexing.js';
import { parseTemplates, type Templates } from './parse-template.js';
import { type Control, type Inclusion, MAIN_TEMPLATE, MAX_NESTING, type Statement } from './syntax.js';

type Jump = 'break' | 'continue' | undefined;

const STEPS_TO_PARSE_A_CHARACTER = 10;

/** Go's `text/template`. */
export function render(context: BuiltinContext, source: string, data: Item): string {
  context.spend(source.length * STEPS_TO_PARSE_A_CHARACTER);
  const renderer = new Renderer(context, source);
  renderer.include(MAIN_TEMPLATE, data);
  return renderer.output.text();
}

function* entriesOf(collection: Item): Generator<[key: Item, element: Item]> {
  if (collection.type === 'map[string]interface {}') {
    for (const [key, element] of collection.value) yield [{ type: 'string', value: key }, element];
  } else if (collection.type === '[]interface {}') {
    for (const [at, element] of collection.value.entries())
      yield [{ type: 'int', value: BigInt(at) }, element];
  } else if (collection.type === 'int' || collection.type === 'uint8') {
    for (let value = 0n; value < collection.value; value++) yield [NIL, { type: collection.type, value }];
  }
}

class Renderer {
  readonly output: TextBuilder;
  readonly #context: BuiltinContext;
  readonly #source: string;
  readonly #templates: Templates;
  #depth = 0;

  constructor(context: BuiltinContext, source: string) {
    this.output = new TextBuilder(context);
    this.#context = context;
    this.#source = source;
    this.#templates = parseTemplates(source);
  }

  include(name: string, dot: Item): void {
    this.#runAll(
      this.#templates.get(name)!,
      new PipelineEvaluator(this.#context, this.#source, name, dot),
      dot,
    );
  }

  #runAll(statements: readonly Statement[], scope: PipelineEvaluator, dot: Item): Jump {
    this.#context.spend(1 + statements.length);
    let jump: Jump;
    this.#depth++;
    for (const statement of statements) if ((jump = this.#run(statement, scope, dot))) break;
    this.#depth--;
    return jump;
  }

  #run(statement: Statement, scope: PipelineEvaluator, dot: Item): Jump {
    switch (statement.kind) {
      case 'break':
      case 'continue':
        return statement.kind;
      case 'text':
        this.output.add(statement.text);
        return undefined;
      case 'template':
        this.#runInclusion(statement, scope, dot);
        return undefined;
      case 'action': {
        const item = scope.evaluate(statement.pipeline, dot);
        if (statement.pipeline.variables.length > 0) return undefined;
        this.output.add(item.value === null ? NO_VALUE : formatValue(this.#context, item));
        return undefined;
      }
      default: {
        const outerCount = scope.variables.length;
        const jump = this.#runControl(statement, scope, dot);
        scope.variables.length = outerCount;
        return jump;
      }
    }
  }

  #runInclusion(inclusion: Inclusion, scope: PipelineEvaluator, dot: Item): void {
    const { name, pipeline } = inclusion;
    scope.place = inclusion;
    if (!this.#templates.has(name)) scope.fail(`template ${quoteRego(name)} not defined`);
    if (this.#depth > MAX_NESTING) scope.fail(`exceeded maximum template depth (${MAX_NESTING})`);
    this.include(name, pipeline === undefined ? NIL : scope.evaluate(pipeline, dot));
  }

  #runControl(control: Control, scope: PipelineEvaluator, dot: Item): Jump {
    const { kind, pipeline, body, otherwise } = control;
    const item = scope.evaluate(pipeline, dot);
    if (kind === 'range')
      return this.#loop(control, scope, item) ? undefined : this.#runAll(otherwise, scope, dot);
    return isTrue(item)
      ? this.#runAll(body, scope, kind === 'with' ? item : dot)
      : this.#runAll(otherwise, scope, dot);
  }

  /** Says whether the body ran at all. */
  #loop({ pipeline, body }: Control, scope: PipelineEvaluator, collection: Item): boolean {
    const { value } = collection;
    if (typeof value === 'bigint') {
      if (pipeline.variables.length > 1)
        scope.fail(`can't use ${value} to iterate over more than one variable`);
    } else if (typeof value !== 'object')
      scope.fail(`range can't iterate over ${formatValue(this.#context, collection)}`);
    const [elementVariable, keyVariable] = pipeline.variables.map((name) => scope.variable(name)).reverse();
    const outerCount = scope.variables.length;
    let hasRun = false;
    for (const [key, element] of entriesOf(collection)) {
      if (keyVariable !== undefined) keyVariable.value = key;
      if (elementVariable !== undefined) elementVariable.value = element;
      hasRun = true;
      if (this.#runAll(body, scope, element) === 'break') break;
      scope.variables.length = outerCount;
    }
    return hasRun;
  }
}
