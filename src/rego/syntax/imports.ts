import type { Import, Package, Term } from './ast.js';
import type { Cursor } from './cursor.js';
import { FUTURE_KEYWORDS } from './dialect.js';
import { stringOf, termTypeName } from './nodes.js';
import { atName, readSuffixes, readVar } from './terms.js';

type Path = Import['path'];

/** A name and the strings that follow it. `last` is the term that gave the last of them. */
function readPath(cursor: Cursor): { path: Path; last: Term } {
  if (!cursor.at('word')) throw cursor.unexpected();
  const { text: root, start } = cursor.token;
  const term = readSuffixes(cursor, readVar(cursor));
  if (term.kind === 'var') return { path: [root], last: term };
  if (term.kind !== 'ref' || term.head.kind !== 'var') throw cursor.mismatch('expected a path', start);
  const names = term.path.map((step) => {
    const name = stringOf(step);
    if (name !== undefined) return name;
    throw cursor.mismatch(`unexpected ${termTypeName(step)} token: expecting string`, step.location.start);
  });
  return { path: [root, ...names], last: term.path.at(-1)! };
}

export function readPackage(cursor: Cursor): Package {
  const { start } = cursor.take();
  return { path: readPath(cursor).path, annotations: [], location: cursor.locate(start) };
}

function problemWithPath(path: Path): string | undefined {
  const [root, name, keyword] = path;
  switch (root) {
    case 'data':
    case 'input':
      return undefined;
    case 'rego':
      if (path.length === 2 && (name === 'v1' || name === 'v2')) return undefined;
      return `invalid import \`${path.join('.')}\`, must be one of: \`rego.v1\`, \`rego.v2\``;
    case 'future':
      if (name !== 'keywords') return 'invalid import, must be `future.keywords`';
      if (path.length !== 3 || FUTURE_KEYWORDS.includes(keyword!)) return undefined;
      return `unexpected keyword, must be one of [${FUTURE_KEYWORDS.join(' ')}]`;
    default:
      return `unexpected import path, must begin with one of: {data, future, input, rego}, got: ${root}`;
  }
}

function readAlias(cursor: Cursor): string {
  cursor.take();
  if (!atName(cursor)) throw cursor.unexpected('expected var');
  const { text } = cursor.token;
  if (text === 'input' || text === 'data')
    throw cursor.mismatch(`unexpected import alias, must not be a reserved name, got: ${text}`);
  return readVar(cursor).name;
}

/** Also brings in the syntax that the import asks for. */
export function readImport(cursor: Cursor): Import {
  const { start } = cursor.take();
  const pathStart = cursor.token.start;
  const { path, last } = readPath(cursor);
  const problem = problemWithPath(path);
  if (problem) throw cursor.mismatch(problem, pathStart);
  const isSyntax = path[0] === 'future' || path[0] === 'rego';
  if (cursor.atBareKeyword('as')) {
    if (isSyntax) throw cursor.mismatch(`\`${path[0]}\` imports cannot be aliased`, cursor.peek().start);
    return { path, alias: readAlias(cursor), location: cursor.locate(start) };
  }
  const name = path.at(-1)!;
  if (!isSyntax && cursor.dialect.isKeyword(name))
    throw cursor.mismatch(
      `unexpected import path, must not end with a keyword, got: ${name} (hint: import a different path or use an alias)`,
      last.location.start,
    );
  const imported = { path, location: cursor.locate(start) };
  cursor.dialect.apply(imported);
  return imported;
}
