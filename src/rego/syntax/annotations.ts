import type { PlainObject } from '../../value/value.js';
import { parseYaml, YamlError } from '../../value/yaml.js';
import { CompileError, type Problem } from '../errors.js';
import { FieldFault, readFields } from './annotation-fields.js';
import type { Annotation, Import, Location, Module, Package, Rule } from './ast.js';
import { parseError, parseProblem } from './cursor.js';

/** A `# METADATA` comment, and the comments on the lines directly under it. */
interface Block {
  readonly marker: Location;
  readonly lines: Location[];
}

type Statement = Package | Import | Rule;

const SCOPE_TARGETS = new Map([
  ['rule', 'rule'],
  ['document', 'rule'],
  ['package', 'package'],
  ['subpackages', 'package'],
]);

function findBlocks(text: string, comments: readonly Location[]): Block[] {
  const blocks: Block[] = [];
  for (const comment of comments) {
    if (comment.col !== 1) continue;
    const open = blocks.at(-1);
    if (/^#\s*METADATA/.test(text.slice(comment.start, comment.end)))
      blocks.push({ marker: comment, lines: [] });
    else if (open && comment.row === open.marker.row + open.lines.length + 1) open.lines.push(comment);
  }
  return blocks;
}

/** OPA's YAML reader stops at a line that is indented less than the first. */
function yamlOf(text: string, comments: readonly Location[]): string {
  const lines = comments.map(({ start, end }) => `${text.slice(start + 1, end).replace(/^ /, '')}\n`);
  const indents = lines.map((line) => line.search(/[^ \n]/));
  const first = indents.find((indent) => indent >= 0) ?? 0;
  const stop = indents.findIndex((indent) => indent >= 0 && indent < first);
  return (stop < 0 ? lines : lines.slice(0, stop)).join('');
}

function fieldsOf(text: string, { marker, lines }: Block): PlainObject {
  const yaml = yamlOf(text, lines);
  if (yaml.trim() === '') throw parseError('expected METADATA block, found whitespace', marker);
  try {
    return readFields(parseYaml(yaml));
  } catch (error) {
    if (error instanceof YamlError)
      throw parseError(`yaml: line ${error.line}: ${error.problem}`, lines[error.line - 1] ?? lines.at(-1)!);
    if (error instanceof FieldFault)
      throw parseError(error.message, error.kind === 'shape' ? lines[0]! : marker);
    throw error;
  }
}

function kindOf(statement: Statement | undefined): string {
  if (!statement) return '';
  return 'branches' in statement ? 'rule' : 'annotations' in statement ? 'package' : 'import';
}

function problemWithScope(scope: string, target: string, isEntrypoint: boolean): string | undefined {
  const wanted = SCOPE_TARGETS.get(scope);
  if (!wanted)
    return `invalid annotation scope '${scope}'. Use one of 'rule', 'document', 'package', or 'subpackages'`;
  if (wanted !== target)
    return `annotation scope '${scope}' must be applied to ${wanted} (have ${target || 'nothing'})`;
  if (isEntrypoint && scope !== 'document' && scope !== 'package')
    return `annotation entrypoint applied to non-document or package scope '${scope}'`;
  return undefined;
}

/** Gives each METADATA block to the first statement below it. */
export function attachAnnotations(module: Module): Module {
  const { text } = module.source;
  const blocks = findBlocks(text, module.comments ?? []);
  if (blocks.length === 0) return module;
  const statements = [module.package, ...module.imports, ...module.rules].toSorted(
    (a, b) => a.location.start - b.location.start,
  );
  const attached = new Map<Statement | undefined, Annotation[]>();
  const problems: Problem[] = [];
  let next = 0;
  for (const block of blocks) {
    const fields = fieldsOf(text, block);
    const location = { ...block.marker, end: block.lines.at(-1)!.end };
    while (statements[next] && statements[next]!.location.start < location.start) next++;
    const statement = statements[next];
    const target = kindOf(statement);
    const isEntrypoint = fields.entrypoint === true;
    const scope = (fields.scope ??
      (isEntrypoint && target === 'rule' ? 'document' : target)) as Annotation['scope'];
    const problem = problemWithScope(scope, target, isEntrypoint);
    if (problem) problems.push(parseProblem(problem, location));
    if (!attached.has(statement)) attached.set(statement, []);
    attached.get(statement)!.push({ scope, fields: { ...fields, scope }, location });
  }
  if (problems.length > 0) throw new CompileError(problems);
  const annotate = <Annotated extends Package | Rule>(statement: Annotated): Annotated => {
    const annotations = attached.get(statement);
    return annotations ? { ...statement, annotations } : statement;
  };
  return { ...module, package: annotate(module.package), rules: module.rules.map(annotate) };
}
