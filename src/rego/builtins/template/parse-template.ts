import { quoteRego } from '../../../value/print-rego.js';
import { unquote } from './constants.js';
import { PipelineParser } from './parse-pipeline.js';
import { type Control, type Inclusion, MAIN_TEMPLATE, MAX_NESTING, type Statement } from './syntax.js';
import { Tokens } from './tokens.js';

export type Templates = ReadonlyMap<string, readonly Statement[]>;

/** The main template and those that it defines, by name. */
export function parseTemplates(source: string): Templates {
  return new TemplateParser(source).parse();
}

function isBlank(statements: readonly Statement[]): boolean {
  return statements.every((statement) => statement.kind === 'text' && statement.text.trim() === '');
}

class TemplateParser {
  readonly #templates = new Map<string, readonly Statement[]>();
  readonly #tokens: Tokens;
  readonly #pipelines: PipelineParser;
  #depth = 0;
  #isInRange = false;

  constructor(source: string) {
    this.#tokens = new Tokens(source);
    this.#pipelines = new PipelineParser(this.#tokens);
  }

  parse(): Templates {
    const [statements, ending] = this.#parseList();
    if (ending !== 'EOF') this.#tokens.fail(`unexpected {{${ending}}}`);
    this.#define(MAIN_TEMPLATE, statements);
    return this.#templates;
  }

  #define(name: string, statements: readonly Statement[]): void {
    if (isBlank(this.#templates.get(name) ?? [])) this.#templates.set(name, statements);
    else if (!isBlank(statements))
      this.#tokens.fail(`template: multiple definition of template ${quoteRego(name)}`);
  }

  /** Reads up to `{{end}}`, `{{else}}`, the `{{else` of `{{else if …}}`, or the end of the text. */
  #parseList(): [Statement[], 'end' | 'else' | 'EOF'] {
    const tokens = this.#tokens;
    const statements: Statement[] = [];
    for (let token; (token = tokens.next()).kind !== 'end';) {
      if (token.kind === 'text') statements.push({ kind: 'text', text: token.text });
      else if (tokens.skip('end')) return [statements, this.#close('end')];
      else if (tokens.skip('else')) return [statements, 'else'];
      else if (this.#depth === 0 && tokens.skip('define')) {
        const name = this.#parseName('define clause');
        this.#parseDefinition(name, this.#close('define clause'));
      } else statements.push(this.#parseAction());
    }
    return [statements, 'EOF'];
  }

  #close<Where extends string>(where: Where): Where {
    const token = this.#tokens.next();
    return token.kind === 'close' ? where : this.#tokens.unexpected(token, where);
  }

  #parseAction(): Statement {
    const tokens = this.#tokens;
    const { text } = tokens.peek();
    if (!/^(?:if|with|range|template|block|break|continue)$/.test(text)) {
      return { kind: 'action', pipeline: this.#pipelines.parse('command') };
    }
    tokens.next();
    if (text === 'template' || text === 'block') return this.#parseInclusion(text);
    if (text !== 'break' && text !== 'continue')
      return this.#nested(() => this.#parseControl(text as Control['kind']));
    this.#close(`{{${text}}}`);
    return this.#isInRange ? { kind: text } : tokens.fail(`{{${text}}} outside {{range}}`);
  }

  #parseControl(kind: Control['kind']): Control {
    const tokens = this.#tokens;
    const pipeline = this.#pipelines.parse(kind);
    const wasInRange = this.#isInRange;
    this.#isInRange ||= kind === 'range';
    const [body, ending] = this.#parseList();
    this.#isInRange = wasInRange;
    if (ending === 'EOF') tokens.fail('unexpected EOF');
    if (ending === 'end') return { kind, pipeline, body, otherwise: [] };
    if (kind !== 'range' && tokens.peek().text === kind)
      return { kind, pipeline, body, otherwise: [this.#parseAction()] };
    this.#close('else');
    const [otherwise, last] = this.#parseList();
    if (last !== 'end') tokens.fail(last === 'EOF' ? 'unexpected EOF' : 'expected end; found {{else}}');
    return { kind, pipeline, body, otherwise };
  }

  #parseInclusion(keyword: 'template' | 'block'): Inclusion {
    const where = `${keyword} clause`;
    const { offset } = this.#tokens.peek();
    const name = this.#parseName(where);
    const pipeline =
      keyword === 'template' && this.#tokens.skip('}}') ? undefined : this.#pipelines.parse(where);
    if (keyword === 'block') this.#parseDefinition(name, where);
    const text = `{{template ${quoteRego(name)}${pipeline === undefined ? '' : ` ${pipeline.text}`}}}`;
    return { kind: 'template', offset, text, name, pipeline };
  }

  #parseName(where: string): string {
    const token = this.#tokens.next();
    if (token.kind !== 'quoted' || token.text.startsWith("'")) this.#tokens.unexpected(token, where);
    return unquote(token.text, (problem) => this.#tokens.fail(problem));
  }

  /** A defined template sees none of the variables or loops around it. */
  #parseDefinition(name: string, where: string): void {
    const [statements, ending] = this.#nested(() => {
      this.#pipelines.variables = ['$'];
      this.#isInRange = false;
      return this.#parseList();
    });
    if (ending !== 'end')
      this.#tokens.fail(ending === 'EOF' ? 'unexpected EOF' : `unexpected {{else}} in ${where}`);
    this.#define(name, statements);
  }

  /** Parses a block, and forgets its variables afterwards. */
  #nested<Result>(parse: () => Result): Result {
    if (++this.#depth > MAX_NESTING) this.#tokens.fail(`nested deeper than ${MAX_NESTING} levels`);
    const { variables } = this.#pipelines;
    const [count, wasInRange] = [variables.length, this.#isInRange];
    const result = parse();
    variables.length = count;
    this.#pipelines.variables = variables;
    this.#isInRange = wasInRange;
    this.#depth--;
    return result;
  }
}
