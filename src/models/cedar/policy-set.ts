import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import type { Value } from '../../value/value.js';
import { PolicyFileError, type Problem, problemAt, type SourceFile } from '../policy-file.js';
import { type Answer, Authorizer, type Success } from './authorizer.js';
import { CedarFailure, type CedarLibrary, describeError, withCedar } from './library.js';
import { Reach } from './reach.js';

/** All the `.cedar` files, parsed and validated. */
export interface CedarPolicySet {
  readonly authorizer: Authorizer;
  readonly effects: ReadonlyMap<string, Cedar.Effect>;
  readonly excerpts: ReadonlyMap<string, Excerpt>;
  readonly reach: Reach;
}

/** A piece of a file: one policy, or a whole schema. */
interface Excerpt {
  readonly file: SourceFile;
  readonly offset: number;
  readonly text: string;
}

const TOKEN = /\/\/[^\r\n]*|"(?:[^"\\]|\\.)*"|\S/gs;

/** Throws `PolicyFileError`. A policy is known by its `@id`, or else as `policy0`, `policy1`… across all files. */
export function compileCedar(files: readonly SourceFile[]): CedarPolicySet {
  const problems: Problem[] = [];
  const sorted = files.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const schema = readSchema(sorted.filter(isSchema), problems);

  const excerpts = new Map<string, Excerpt>();
  const effects = new Map<string, Cedar.Effect>();
  const reach = new Reach();
  for (const [at, excerpt] of sorted
    .filter((file) => !isSchema(file))
    .flatMap(splitPolicies)
    .entries()) {
    const policy = parse(excerpt, problems, (cedar) => cedar.policyToJson(excerpt.text))?.json;
    if (!policy) continue;
    const id = policy.annotations?.id || `policy${at}`;
    if (excerpts.has(id))
      problems.push(problemIn(excerpt, `the policy id ${JSON.stringify(id)} is repeated`));
    excerpts.set(id, excerpt);
    effects.set(id, policy.effect);
    for (const { body } of policy.conditions) reach.add(body as Value);
  }

  // Policies go to Cedar as text, since their JSON form would round integers past 2^53.
  const authorizer = new Authorizer(
    Object.fromEntries([...excerpts].map(([id, { text }]) => [id, text])),
    schema,
  );
  for (const { policyId, error } of authorizer.validate())
    problems.push(locate(excerpts.get(policyId)!, error));
  if (problems.length > 0) throw new PolicyFileError(problems);
  return { authorizer, effects, excerpts, reach };
}

function isSchema(file: SourceFile): boolean {
  return file.name.endsWith('.cedarschema');
}

function readSchema([file, ...others]: readonly SourceFile[], problems: Problem[]): string | undefined {
  if (!file) return undefined;
  for (const other of others)
    problems.push(problemAt(other, 0, `only one schema may be loaded, and ${file.name} is`));
  const excerpt = { file, offset: 0, text: file.text };
  return parse(excerpt, problems, (cedar) => cedar.checkParseSchema(file.text)) && file.text;
}

/** Cedar's own splitter stops at the first error and forgets where each policy stood. */
function splitPolicies(file: SourceFile): Excerpt[] {
  const excerpts: Excerpt[] = [];
  let offset: number | undefined;
  for (const { 0: token, index } of file.text.matchAll(TOKEN)) {
    if (token.startsWith('//')) continue;
    offset ??= index;
    if (token !== ';') continue;
    excerpts.push({ file, offset, text: file.text.slice(offset, index + 1) });
    offset = undefined;
  }
  if (offset !== undefined) excerpts.push({ file, offset, text: file.text.slice(offset) });
  return excerpts;
}

function parse<Given extends Answer>(
  excerpt: Excerpt,
  problems: Problem[],
  call: (cedar: CedarLibrary) => Given,
): Success<Given> | undefined {
  try {
    const answer = withCedar(call);
    if (answer.type === 'success') return answer as Success<Given>;
    problems.push(...answer.errors.map((error) => locate(excerpt, error)));
  } catch (error) {
    if (!(error instanceof CedarFailure)) throw error;
    problems.push(problemIn(excerpt, error.message));
  }
  return undefined;
}

/** Cedar counts offsets in bytes. */
function locate(excerpt: Excerpt, error: Cedar.DetailedError): Problem {
  const before = Buffer.from(excerpt.text).toString('utf8', 0, error.sourceLocations?.[0]?.start ?? 0);
  return problemIn(excerpt, describeError(error), before.length);
}

function problemIn({ file, offset }: Excerpt, message: string, at: number = 0): Problem {
  return problemAt(file, offset + at, message);
}
