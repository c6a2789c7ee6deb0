import { quoteRego } from '../../../value/print-rego.js';
import { numberConstant, quotedConstant } from './constants.js';
import { FUNCTIONS } from './functions.js';
import { type Command, MAX_NESTING, type Operand, type Pipeline } from './syntax.js';
import type { Token, Tokens } from './tokens.js';

const KEYWORDS = new Set([
  'block',
  'break',
  'continue',
  'define',
  'else',
  'end',
  'if',
  'range',
  'template',
  'with',
]);

function isLiteral({ kind }: Operand): boolean {
  return kind === 'constant' || kind === 'dot' || kind === 'nil';
}

/** Parses what is inside an action. */
export class PipelineParser {
  /** The variables in scope. */
  variables: string[] = ['$'];
  readonly #tokens: Tokens;
  #depth = 0;

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  /** `where` names the construct in errors. */
  parse(where: string, closer: string = '}}'): Pipeline {
    const tokens = this.#tokens;
    const { offset } = tokens.peek();
    const { variables, isAssignment } = this.#parseDeclarations(where);
    const commands: Command[] = [];
    while (!tokens.skip(closer)) commands.push(this.#parseCommand(where));
    if (commands.length === 0) tokens.fail(`missing value for ${where}`);
    const stuck = commands.findIndex(({ operands: [first] }, at) => at > 0 && isLiteral(first));
    if (stuck > 0) tokens.fail(`non executable command in pipeline stage ${stuck + 1}`);
    const head = variables.length === 0 ? '' : `${variables.join(', ')} ${isAssignment ? '=' : ':='} `;
    return {
      offset,
      text: head + commands.map(({ text }) => text).join(' | '),
      variables,
      isAssignment,
      commands,
    };
  }

  #parseDeclarations(where: string): Pick<Pipeline, 'variables' | 'isAssignment'> {
    const tokens = this.#tokens;
    const variables: string[] = [];
    let operator = ',';
    while (operator === ',' && tokens.peek().kind === 'variable' && /^(?:,|:?=)$/.test(tokens.peek(1).text)) {
      variables.push(tokens.next().text);
      operator = tokens.next().text;
      if (operator !== ',') break;
      if (where !== 'range' || variables.length > 1) tokens.fail(`too many declarations in ${where}`);
      if (tokens.peek().kind !== 'variable') tokens.fail('range can only initialize variables');
    }
    this.variables.push(...variables);
    return { variables, isAssignment: operator === '=' };
  }

  #parseCommand(where: string): Command {
    const tokens = this.#tokens;
    const first = this.#parseOperand(where);
    const operands: [Operand, ...Operand[]] = [first];
    while (!tokens.skip('|') && tokens.peek().text !== '}}' && tokens.peek().text !== ')') {
      if (!tokens.peek().isAfterSpace) this.#unexpected(tokens.next(), 'operand');
      operands.push(this.#parseOperand('operand'));
    }
    const text = operands
      .map((operand) => (operand.kind === 'group' ? `(${operand.text})` : operand.text))
      .join(' ');
    return { offset: first.offset, text, operands };
  }

  #parseOperand(where: string): Operand {
    const tokens = this.#tokens;
    const token = tokens.next();
    const isField = token.kind === 'field' && token.text !== '.';
    const base = isField
      ? ({ kind: 'dot', offset: token.offset, text: '' } as const)
      : this.#parseTerm(token, where);
    const chained: Token[] = [];
    while (tokens.peek().kind === 'field' && tokens.peek().text !== '.' && !tokens.peek().isAfterSpace) {
      chained.push(tokens.next());
    }
    if (!isField && chained.length === 0) return base;
    if (!isField && isLiteral(base)) tokens.fail(`unexpected . after term ${quoteRego(base.text)}`);
    const fields = (isField ? [token, ...chained] : chained).map(({ text }) => text.slice(1));
    const text = [base.kind === 'group' ? `(${base.text})` : base.text, ...fields].join('.');
    return { kind: 'chain', offset: (chained[0] ?? token).offset, text, base, fields };
  }

  #parseTerm(token: Token, where: string): Operand {
    const { kind, offset, text } = token;
    const fail = (problem: string): never => this.#tokens.fail(problem);
    if (kind === 'field') return { kind: 'dot', offset, text };
    if (kind === 'number') return { kind: 'constant', offset, text, value: numberConstant(text, fail) };
    if (kind === 'quoted') return { kind: 'constant', offset, text, value: quotedConstant(text, fail) };
    if (kind === 'variable') {
      return this.variables.includes(text)
        ? { kind, offset, text }
        : fail(`undefined variable ${quoteRego(text)}`);
    }
    if (text === '(') {
      if (++this.#depth > MAX_NESTING) fail('max expression depth exceeded');
      const pipeline = this.parse('parenthesized pipeline', ')');
      this.#depth--;
      return { kind: 'group', offset: pipeline.offset, text: pipeline.text, pipeline };
    }
    if (kind !== 'word' || KEYWORDS.has(text)) return this.#unexpected(token, where);
    if (text === 'nil') return { kind: 'nil', offset, text };
    if (text === 'true' || text === 'false') {
      return { kind: 'constant', offset, text, value: { type: 'bool', value: text === 'true' } };
    }
    return FUNCTIONS.has(text)
      ? { kind: 'function', offset, text }
      : fail(`function ${quoteRego(text)} not defined`);
  }

  #unexpected(token: Token, where: string): never {
    if (KEYWORDS.has(token.text)) this.#tokens.fail(`unexpected <${token.text}> in ${where}`);
    return this.#tokens.unexpected(token, where);
  }
}
