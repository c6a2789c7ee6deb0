import type * as Yaml from 'yaml';
import { PosternError } from './errors.js';
import { lazyPackage } from './lazy.js';
import { DEFAULT_MAX_DEPTH } from './parse-json.js';
import type { Value } from './value.js';
import { DocumentReader, type Fail, type YamlErrorCode } from './yaml-document.js';
import { readTokens } from './yaml-tokens.js';

const loadYaml = lazyPackage<typeof Yaml>('yaml');

// The library only finds the structure: scalars, keys, merges and aliases get OPA's meaning afterwards.
const STRUCTURE_ONLY = {
  schema: 'failsafe',
  merge: false,
  resolveKnownTags: false,
  uniqueKeys: false,
  prettyErrors: false,
} as const;

const CONTROL_CHARACTER = /[\0-\x08\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff\p{Cs}]/u;

export class YamlError extends PosternError<YamlErrorCode> {
  /** The message without its place. */
  readonly problem: string;
  readonly line: number;
  readonly column: number;

  constructor(code: YamlErrorCode, problem: string, line: number, column: number) {
    super(code, `invalid YAML at line ${line}, column ${column}: ${problem}`);
    this.problem = problem;
    this.line = line;
    this.column = column;
  }
}

/** The first document of the text, read as OPA reads it; `null` if there is none. Throws `YamlError`. */
export function parseYaml(source: string, maxDepth: number = DEFAULT_MAX_DEPTH): Value {
  const text = source.replace(/\r\n?/g, '\n');
  const fail: Fail = (problem, offset, code = 'yaml_malformed') => {
    const lines = text.slice(0, offset).split('\n');
    throw new YamlError(code, problem, lines.length, lines.at(-1)!.length + 1);
  };
  const control = text.search(CONTROL_CHARACTER);
  if (control >= 0) fail('control characters are not allowed', control);

  const yaml = loadYaml();
  const documents = [
    ...new yaml.Composer(STRUCTURE_ONLY).compose(readTokens(yaml, text, maxDepth, fail), true),
  ];
  const error = documents.flatMap(({ errors }) => errors).find(isRefusedByOpa);
  if (error?.code === 'RESOURCE_EXHAUSTION') fail('nested too deeply', error.pos[0], 'yaml_too_deep');
  if (error !== undefined) fail(describe(error), error.pos[0]);
  return new DocumentReader(yaml, text, maxDepth, fail).read(documents[0]!.contents, 0);
}

function isRefusedByOpa({ message }: Yaml.YAMLError): boolean {
  return !message.startsWith('Comments must be separated');
}

function describe({ message }: Yaml.YAMLError): string {
  const closer = /^Flow .* end with a ([\]}])$/.exec(message)?.[1];
  if (closer !== undefined) return `did not find expected ',' or '${closer}'`;
  return message.replace(/^[A-Z](?![A-Z])/, (initial) => initial.toLowerCase());
}
