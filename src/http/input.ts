import type { FastifyRequest } from 'fastify';
import { PosternError } from '../value/errors.js';
import { JsonError, parseJson } from '../value/parse-json.js';
import { isPlainObject, type PlainObject, typeName, type Value } from '../value/value.js';
import { parseYaml } from '../value/yaml.js';
import { YAML_TYPE } from './body.js';
import { ApiError } from './errors.js';

/** A request whose body, if it has one, has been read as text. */
export type TextRequest = FastifyRequest<{ Body: string | undefined }>;

/** An input, and a text that no other input shares. */
export interface KeyedInput {
  readonly input: Value | undefined;
  readonly inputKey: string;
}

const NO_INPUT: KeyedInput = { input: undefined, inputKey: '' };
const IN_BODY = 'body contains malformed input document';
const IN_PARAMETER = 'parameter contains malformed input document';

/** The body is the input. An empty one is `null`. */
export function readBareInput(request: TextRequest, maxDepth: number): KeyedInput {
  const { body = '', headers } = request;
  const isYaml = headers['content-type'] === YAML_TYPE;
  const input =
    body.trim() === '' ? null : parse(body, isYaml ? parseJsonOrYaml : parseJson, maxDepth, IN_BODY);
  // YAML that is also JSON reads the same, so the format is no part of the key.
  return { input, inputKey: `=${body}` };
}

/** The body is `{"input": …}`. As in OPA, `null` is no input. */
export function readWrappedInput(request: TextRequest, maxDepth: number): KeyedInput {
  const { input: envelope = null, inputKey } = readBareInput(request, maxDepth);
  if (envelope === null) return NO_INPUT;
  if (!isPlainObject(envelope))
    throw new ApiError('invalid_parameter', `${IN_BODY}: expected an object, not ${typeName(envelope)}`);
  return { input: inputOf(envelope) ?? undefined, inputKey: `input${inputKey}` };
}

export function readInputParameter(text: string | undefined, maxDepth: number): KeyedInput {
  if (text === undefined) return NO_INPUT;
  return { input: parse(text, parseJson, maxDepth, IN_PARAMETER), inputKey: `=${text}` };
}

/** Go matches keys in any case, and some clients send `Input` for that reason. */
function inputOf(envelope: PlainObject): Value | undefined {
  if (envelope.input !== undefined) return envelope.input;
  const key = Object.keys(envelope).findLast((name) => /^input$/i.test(name));
  return key === undefined ? undefined : envelope[key];
}

/** JSON is tried first, because it keeps the text of numbers. */
function parseJsonOrYaml(text: string, maxDepth: number): Value {
  try {
    return parseJson(text, maxDepth);
  } catch (error) {
    if (error instanceof JsonError && error.code !== 'json_too_deep') return parseYaml(text, maxDepth);
    throw error;
  }
}

function parse(text: string, parser: typeof parseJsonOrYaml, maxDepth: number, context: string): Value {
  try {
    return parser(text, maxDepth);
  } catch (error) {
    if (!(error instanceof PosternError)) throw error;
    const limit = error.code.endsWith('_too_deep') ? ' (--max-depth)' : '';
    throw new ApiError('invalid_parameter', `${context}: ${error.message}${limit}`);
  }
}
