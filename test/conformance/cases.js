import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseJson } from '#postern/value/parse-json.js';
import { parseYaml } from '#postern/value/yaml.js';

/** The Rego version that a path names last, as in `rego-v0/` or `testdata/v1/`. */
function versionOf(file) {
  return [...file.matchAll(/[/_-]v([01])(?=\/)/g)].at(-1)?.[1] === '0' ? 0 : 1;
}

function casesIn(file) {
  const text = readFileSync(file, 'utf8');
  if (!file.endsWith('.jsonl')) return parseYaml(text)?.cases ?? [];
  return text
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => parseJson(line));
}

/** OPA's test cases under a folder, from YAML files or JSON lines. Each gains its `file` and Rego `version`. */
export function readCases(path, version) {
  const names = statSync(path).isDirectory() ? readdirSync(path, { recursive: true }) : [''];
  const files = names
    .map((name) => resolve(join(path, name)))
    .filter((file) => /\.(jsonl|ya?ml)$/.test(file));
  return files
    .toSorted()
    .flatMap((file) => casesIn(file).map((item) => ({ ...item, file, version: version ?? versionOf(file) })));
}

export function sourcesOf({ modules, version }) {
  return (modules ?? []).map((text, at) => ({ name: `test-${at}.rego`, text, version }));
}
