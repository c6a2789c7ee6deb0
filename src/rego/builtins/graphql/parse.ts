import type { DefinitionNode, DocumentNode, GraphQLError, Lexer, Token, TokenKind } from 'graphql';
import type { Parser } from 'graphql/language/parser.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinError } from '../builtin.js';
import { library, located, parserModule } from './library.js';

type DocumentKind = 'query' | 'schema';

const STEPS_PER_TOKEN = 30;
const QUERY_KEYWORDS = new Set(['query', 'mutation', 'subscription', 'fragment']);

function isString({ kind }: Token): boolean {
  return kind === 'String' || kind === 'BlockString';
}

/** OPA places a string after its opening quotes. */
function errorAt(token: Token, message: string): BuiltinError {
  const quotes = isString(token) ? (token.kind === 'String' ? 1 : 3) : 0;
  return located(message, token.line, token.column + quotes);
}

function unexpected(token: Token): BuiltinError {
  return errorAt(token, `Unexpected ${token.kind}${token.value ? ` ${JSON.stringify(token.value)}` : ''}`);
}

/** Gives a token for text that is none, so that the error says what was expected there. */
function defineLexer(): typeof Lexer {
  const { GraphQLError, Lexer: Base, Token: LibraryToken } = library();
  return class extends Base {
    override lookahead(): Token {
      try {
        return super.lookahead();
      } catch (error) {
        if (!(error instanceof GraphQLError)) throw error;
        const { line = 0, column = 0 } = error.locations?.[0] ?? {};
        return new LibraryToken('<Invalid>' as TokenKind, 0, 0, line, column);
      }
    }
  };
}

/** The library's parser, with OPA's messages, for a document that holds one kind of definition or none. */
function defineParser(): new (context: BuiltinContext, text: string, kind: DocumentKind) => Parser {
  const DocumentLexer = defineLexer();
  return class extends parserModule().Parser {
    readonly #context: BuiltinContext;
    readonly #kind: DocumentKind;

    constructor(context: BuiltinContext, text: string, kind: DocumentKind) {
      super(text, { allowLegacyFragmentVariables: true });
      this._lexer = new DocumentLexer(this._lexer.source);
      this.#context = context;
      this.#kind = kind;
    }

    override advanceLexer(): void {
      this.#context.spend(STEPS_PER_TOKEN);
      super.advanceLexer();
    }

    override parseDefinition(): DefinitionNode {
      const { token } = this._lexer;
      const first = isString(token) ? this._lexer.lookahead() : token;
      const isQuery = first.kind === '{' || (first.kind === 'Name' && QUERY_KEYWORDS.has(first.value));
      if (first !== token && (first.kind === '{' || first.value === 'extend')) throw unexpected(token);
      if (isQuery !== (this.#kind === 'query')) throw unexpected(first);
      return super.parseDefinition();
    }

    override parseValueLiteral(isConst: boolean): never;
    override parseValueLiteral(isConst: boolean): unknown {
      if (isConst && this._lexer.token.kind === '$') throw unexpected(this._lexer.token);
      return super.parseValueLiteral(isConst);
    }

    override many<Item>(open: TokenKind, parseItem: () => Item, close: TokenKind): Item[] {
      if (!this.peek(open) || this._lexer.lookahead().kind !== close)
        return super.many(open, parseItem, close);
      if (close === '<EOF>') return [];
      throw errorAt(this._lexer.lookahead(), `expected at least one definition, found ${close}`);
    }

    override optionalMany<Item>(open: TokenKind, parseItem: () => Item, close: TokenKind): Item[] {
      return this.peek(open) ? this.many(open, parseItem, close) : [];
    }

    override expectToken(kind: TokenKind): Token {
      const { token } = this._lexer;
      if (token.kind !== kind) throw errorAt(token, `Expected ${kind}, found ${token.kind}`);
      return super.expectToken(kind);
    }

    override unexpected(token?: Token | null): GraphQLError {
      throw unexpected(token ?? this._lexer.token);
    }
  };
}

let DocumentParser: ReturnType<typeof defineParser> | undefined;

export function parseDocument(context: BuiltinContext, text: string, kind: DocumentKind): DocumentNode {
  DocumentParser ??= defineParser();
  context.spend(text.length);
  try {
    return new DocumentParser(context, text, kind).parseDocument();
  } catch (error) {
    if (!(error instanceof library().GraphQLError)) throw error;
    const { line = 0, column = 0 } = error.locations?.[0] ?? {};
    throw located(error.message.replace(/^Syntax Error: |\.$/g, ''), line, column);
  }
}
