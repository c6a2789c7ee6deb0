import type * as Yaml from 'yaml';
import type { Fail } from './yaml-document.js';

type LexerStage = (this: LexerInternals) => Generator<string, unknown>;

/** The parts of the library's lexer that enforce indentation. A test fails if they change. */
interface LexerInternals {
  indentNext: number;
  parseFlowCollection: LexerStage;
  parseQuotedScalar: LexerStage;
}

function ignoringIndentation(stage: LexerStage): LexerStage {
  return function* () {
    const { indentNext } = this;
    this.indentNext = 0;
    const result = yield* stage.call(this);
    this.indentNext = indentNext;
    return result;
  };
}

/** OPA takes any indentation inside brackets and quotes, and real files rely on that. */
function lenientLexer({ Lexer }: typeof Yaml): Yaml.Lexer {
  const lexer = new Lexer();
  const internals = lexer as unknown as LexerInternals;
  internals.parseFlowCollection = ignoringIndentation(internals.parseFlowCollection);
  internals.parseQuotedScalar = ignoringIndentation(internals.parseQuotedScalar);
  return lexer;
}

/** Stops at too deep a nesting here, before the recursive stages see it. */
export function* readTokens(
  yaml: typeof Yaml,
  text: string,
  maxDepth: number,
  fail: Fail,
): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser();
  for (const lexeme of lenientLexer(yaml).lex(text)) {
    yield* parser.next(lexeme);
    // Besides collections, the stack holds the document and a scalar.
    if (parser.stack.length > maxDepth + 2) {
      fail(`nested deeper than ${maxDepth} levels`, parser.offset, 'yaml_too_deep');
    }
  }
  yield* parser.end();
}
