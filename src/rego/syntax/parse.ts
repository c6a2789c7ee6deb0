import { finish, type Work } from '../../value/work.js';
import { CompileError, type Problem } from '../errors.js';
import { attachAnnotations } from './annotations.js';
import type { Body, Expr, Import, Module, Package, RegoVersion, Rule, SourceFile } from './ast.js';
import { Cursor, Mismatch, parseError, parseProblem } from './cursor.js';
import { checkDepth } from './depth.js';
import { readImport, readPackage } from './imports.js';
import { childrenOfRule } from './nodes.js';
import { atKeywordAsName, readExprStatement, readRuleStatement } from './statements.js';

function asError(thrown: unknown, cursor: Cursor): unknown {
  return thrown instanceof Mismatch ? parseError(thrown.message, cursor.locateMismatch(thrown)) : thrown;
}

function atDeclaration(cursor: Cursor, keyword: 'package' | 'import'): boolean {
  return cursor.atBareKeyword(keyword) && !atKeywordAsName(cursor);
}

function* readModule(cursor: Cursor, source: SourceFile): Work<Module> {
  if (cursor.at('eof')) throw cursor.mismatch('empty module');
  const problems: Problem[] = [];
  const v1Problems: Problem[] = [];
  const imports: Import[] = [];
  const rules: Rule[] = [];
  let declared: Package | undefined;
  if (atDeclaration(cursor, 'package')) declared = readPackage(cursor);
  else problems.push(parseProblem('package expected', cursor.locate(cursor.token.start)));
  while (!cursor.at('eof')) {
    if (atDeclaration(cursor, 'package'))
      problems.push(parseProblem('unexpected package', readPackage(cursor).location));
    else if (atDeclaration(cursor, 'import')) imports.push(readImport(cursor));
    else {
      const statement = readRuleStatement(cursor);
      for (const rule of statement.rules) {
        checkDepth(rule.location.end - rule.location.start, () => childrenOfRule(rule));
        rules.push(rule);
      }
      problems.push(...statement.problems);
      for (const problem of statement.v1Problems) v1Problems.push(problem);
    }
    cursor.endStatement();
    yield;
  }
  const { isV1 } = cursor.dialect;
  const all = isV1 ? problems.concat(v1Problems) : problems;
  if (!declared || all.length > 0) throw new CompileError(all);
  return { source, isV1, package: declared, imports, rules, comments: cursor.comments() };
}

function* readSource(source: SourceFile): Work<Module> {
  const cursor = new Cursor(source);
  try {
    return yield* readModule(cursor, source);
  } catch (thrown) {
    throw asError(thrown, cursor);
  }
}

/** As `parseModule`, except that METADATA blocks are comments like any other. */
export function parseWithoutAnnotations(source: SourceFile): Module {
  return finish(readSource(source));
}

/** Throws `CompileError`, with the first syntax error, or else with every statement that is not a valid rule. */
export function parseModule(source: SourceFile): Module {
  return finish(parsingModule(source));
}

export function* parsingModule(source: SourceFile): Work<Module> {
  return attachAnnotations(yield* readSource(source));
}

function readQuery(cursor: Cursor): Body {
  const body: Expr[] = [];
  while (!cursor.at('eof')) for (const expr of readExprStatement(cursor)) body.push(expr);
  checkDepth(cursor.text.length, () => body);
  return body;
}

/** The body is empty if the text holds no expression. `imports` may bring in keywords. */
export function parseQuery(
  text: string,
  options: { version: RegoVersion; imports?: readonly Import[] },
): Body {
  const cursor = new Cursor({ name: '', text, version: options.version });
  for (const imported of options.imports ?? []) cursor.dialect.apply(imported);
  try {
    return readQuery(cursor);
  } catch (thrown) {
    throw asError(thrown, cursor);
  }
}
