import { MODEL_PATHS } from '../../models/paths.js';
import { readId } from '../../models/omnigraph/read-rules.js';
import { ACTIONS, BRANCH_FIELDS } from '../../models/omnigraph/rules.js';
import type { SourceFile } from '../../models/policy-file.js';
import { checkVersion, YamlFile, type YamlNode } from '../../models/yaml-file.js';
import { parseData } from '../../state/load/read-file.js';
import { lookupPath } from '../../value/lookup.js';
import { DEFAULT_MAX_DEPTH } from '../../value/parse-json.js';
import { splitPath } from '../../value/path.js';
import type { PlainObject, Value } from '../../value/value.js';

export interface Case {
  readonly id: string;
  readonly line: number;
  readonly path: readonly string[];
  readonly input: Value | undefined;
  readonly expect: Value;
}

/** The cases of a `*.tests.yaml` file. A misspelt key is refused, since its case could pass without it. */
export function readCases(source: SourceFile): Case[] {
  const file = new YamlFile(source);
  const top = file.fields(file.root, 'the file', ['version', 'cases']);
  checkVersion(file, top.version);
  const nodes = file.list(top.cases, 'cases');
  if (nodes?.length === 0) file.report(top.cases!, 'the file has no cases');

  // Inputs and results are read as every other YAML document under `data` is.
  const document = parseData(source.text, 'yaml', DEFAULT_MAX_DEPTH);
  const ids = new Set<string>();
  const cases = (nodes ?? []).map((node, at): Case => {
    const valueOf = (key: string): Value | undefined => lookupPath(document, ['cases', at, key]);
    const line = file.lineOf(node);
    const expect = valueOf('expect') ?? null;
    if (valueOf('path') === undefined) return { ...readBranchCase(file, node, ids), line, expect };
    const { id, path } = file.fields(node, 'the case', ['id', 'path', 'expect'], ['input']);
    return {
      id: readId(file, id, ids),
      line,
      path: readPath(file.text(path, 'path') ?? ''),
      input: valueOf('input'),
      expect,
    };
  });
  file.finish();
  return cases;
}

function readBranchCase(
  file: YamlFile,
  node: YamlNode,
  ids: Set<string>,
): Pick<Case, 'id' | 'path' | 'input'> {
  const fields = file.fields(node, 'the case', ['id', 'actor', 'action', 'expect'], BRANCH_FIELDS);
  file.choice(fields.expect, 'expectation', ['allow', 'deny']);
  const input: PlainObject = { action: file.choice(fields.action, 'action', ACTIONS) ?? null };
  for (const key of ['actor', ...BRANCH_FIELDS] as const) {
    input[key] =
      (fields[key] && file.toJs(fields[key]) !== null ? file.text(fields[key], key) : null) ?? null;
  }
  return { id: readId(file, fields.id, ids), path: MODEL_PATHS.omnigraph, input };
}

/** `authz/allow`, `/v1/data/authz/allow` or `data.authz.allow`. */
function readPath(path: string): string[] {
  if (/^data\.[^/]+$/.test(path)) return path.split('.').slice(1);
  return splitPath(path.replace(/^\/?v1\/data(?=\/|$)/, ''));
}
