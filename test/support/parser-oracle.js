import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CompileError } from '#postern/rego/errors.js';
import { parseModule } from '#postern/rego/syntax/parse.js';
import { opa } from './oracle.js';

/** Our first problem with a module, if it has one. */
export function firstProblem(text, version) {
  try {
    parseModule({ name: 'm.rego', text, version });
    return undefined;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.problems[0];
  }
}

/** OPA's first parse error for each module, from one run. */
export function opaFirstProblems(texts, version) {
  const cwd = mkdtempSync(join(tmpdir(), 'postern-parser-'));
  try {
    // One module that cannot parse keeps OPA from going on to compile the others.
    [...texts, 'package'].forEach((text, at) => writeFileSync(join(cwd, `${at}.rego`), text));
    const args = ['check', '--format=json', `--v0-compatible=${version === 0}`, '.'];
    const { stderr } = spawnSync(opa, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 30 });
    const problems = texts.map(() => undefined);
    for (const problem of JSON.parse(stderr).errors) problems[parseInt(problem.location.file)] ??= problem;
    return problems.slice(0, texts.length);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
