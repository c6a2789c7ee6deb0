import type { PlainObject, Value } from '../../../value/value.js';
import type { Body, CallTerm, Expr, TemplateTerm, Term, VarTerm } from '../../syntax/ast.js';
import { termTypeName } from '../../syntax/nodes.js';
import { sortedByTerm } from './term-order.js';

function varJson(name: string): PlainObject {
  return { type: 'var', value: name };
}

export function pathJson([root, ...names]: readonly string[]): PlainObject[] {
  return [varJson(root!), ...names.map((value) => ({ type: 'string', value }))];
}

function operatorJson(...path: string[]): PlainObject {
  return { type: 'ref', value: pathJson(path) };
}

/** Writes the terms and expressions of one module in the JSON form of OPA's syntax tree. */
export class NodeJson {
  readonly #source: string;
  readonly #wildcards: ReadonlyMap<string, string>;

  /** `wildcards` gives OPA's name for each of ours. */
  constructor(source: string, wildcards: ReadonlyMap<string, string>) {
    this.#source = source;
    this.#wildcards = wildcards;
  }

  name({ name }: VarTerm): string {
    return this.#wildcards.get(name) ?? name;
  }

  term(term: Term): PlainObject {
    if (term.kind === 'var' && (term.name === 'input' || term.name === 'data'))
      return operatorJson(term.name);
    return { type: termTypeName(term), value: this.#content(term) };
  }

  terms(terms: readonly Term[]): PlainObject[] {
    return terms.map((term) => this.term(term));
  }

  /** A variable here stays one, even `input`. */
  steps(head: Term, path: readonly Term[]): PlainObject[] {
    return [head.kind === 'var' ? varJson(this.name(head)) : this.term(head), ...this.terms(path)];
  }

  body(body: Body): PlainObject[] {
    return body.map((expr, index) => this.#expr(expr, index));
  }

  #content(term: Term): Value {
    switch (term.kind) {
      case 'scalar':
        return term.value ?? {};
      case 'var':
        return this.name(term);
      case 'ref':
        return this.steps(term.head, term.path);
      case 'array':
        return this.terms(term.items);
      case 'set':
        return sortedByTerm(this.terms(term.items), (item) => item);
      case 'object':
        return sortedByTerm(
          term.entries.map((entry) => this.terms(entry)),
          ([key]) => key!,
        );
      case 'comprehension':
        return term.key
          ? { key: this.term(term.key), value: this.term(term.value), body: this.body(term.body) }
          : { term: this.term(term.value), body: this.body(term.body) };
      case 'call':
        return this.#call(term);
      case 'template':
        return this.#template(term);
    }
  }

  #call({ operator, args }: CallTerm): PlainObject[] {
    return [
      operator.kind === 'var' ? operatorJson(this.name(operator)) : this.term(operator),
      ...this.terms(args),
    ];
  }

  #template({ parts, location }: TemplateTerm): PlainObject {
    const written = parts.map((part) => {
      if (typeof part === 'string') return { type: 'string', value: part };
      return part.term.kind === 'scalar' && part.withs.length === 0
        ? this.term(part.term)
        : this.#expr(part, 0);
    });
    return {
      parts: written.length > 0 ? written : null,
      multi_line: this.#source[location.start + 1] === '`',
    };
  }

  #expr(expr: Expr, index: number): PlainObject {
    const json: PlainObject =
      expr.kind === 'not' && !expr.enclosing
        ? { ...this.#expr(expr.operand.body[0]!, index), negated: true }
        : { index, terms: this.#exprTerms(expr) };
    if (expr.withs.length > 0)
      json.with = expr.withs.map(({ target, value }) => ({
        target: this.term(target),
        value: this.term(value),
      }));
    return json;
  }

  #exprTerms(expr: Expr): Value {
    switch (expr.kind) {
      case 'term':
        return expr.term.kind === 'call' ? this.#call(expr.term) : this.term(expr.term);
      case 'unify':
      case 'assign':
        return [
          operatorJson(expr.kind === 'unify' ? 'eq' : 'assign'),
          ...this.terms([expr.left, expr.right]),
        ];
      case 'some':
        return { symbols: expr.vars.map((variable) => varJson(this.name(variable))) };
      case 'someIn': {
        const operands = this.terms([...(expr.key ? [expr.key] : []), expr.value, expr.domain]);
        const operator = operatorJson('internal', `member_${operands.length}`);
        return { symbols: [{ type: 'call', value: [operator, ...operands] }] };
      }
      case 'every': {
        const key = expr.key ? this.term(expr.key) : null;
        return {
          key,
          value: this.term(expr.value),
          domain: this.term(expr.domain),
          body: this.body(expr.body),
        };
      }
      case 'not':
        return { type: 'not', body: this.body(expr.operand.body), explicit_body: expr.operand.braced };
      case 'and':
      case 'or':
        return {
          type: expr.kind,
          lhs: this.body(expr.left.body),
          rhs: this.body(expr.right.body),
          ...(expr.left.braced && { explicit_lhs: true }),
          ...(expr.right.braced && { explicit_rhs: true }),
        };
    }
  }
}
