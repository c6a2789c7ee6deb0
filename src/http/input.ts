import type { FastifyRequest } from 'fastify';
import { PosternError } from '../value/errors.js';
import { fieldOf } from '../value/envelope.js';
import { JsonError, parseJson } from '../value/parse-json.js';
import { printJson } from '../value/print-json.js';
import { isPlainObject, type PlainObject, typeName, type Value } from '../value/value.js';
import { parseYaml } from '../value/yaml.js';
import { bodyTooLarge, YAML_TYPE } from './body.js';
import { ApiError } from './errors.js';
import type { Services } from './services.js';

type Limits = Pick<Services['settings'], 'maxDepth' | 'maxYamlBodyBytes'>;

/** A request whose body, if it has one, has been read as text. */
export type TextRequest = FastifyRequest<{ Body: string | undefined }>;

/** What the input is read from. */
export type ReadRequest = Pick<TextRequest, 'body' | 'headers' | 'judgedBody'>;

/** An input, and a text that no other input shares. */
export interface KeyedInput {
  readonly input: Value | undefined;
  readonly inputKey: string;
}

const NO_INPUT: KeyedInput = { input: undefined, inputKey: '' };
const IN_BODY = 'body contains malformed input document';
const MALFORMED_BODY = 'the body is malformed';
const IN_PARAMETER = 'parameter contains malformed input document';

/** The body is the input. An empty one is `null`. */
export function readBareInput(request: ReadRequest, limits: Limits): KeyedInput {
  const { body = '', headers, judgedBody } = request;
  if (judgedBody !== undefined) return { input: judgedBody, inputKey: `=${body}` };
  const isYaml = headers['content-type'] === YAML_TYPE;
  const input = body.trim() === '' ? null : parse(body, isYaml, limits, IN_BODY);
  // YAML that is also JSON reads the same, so the format is no part of the key.
  return { input, inputKey: `=${body}` };
}

/** The body is `{"input": …}`. As in OPA, `null` is no input, unless `system.authz` has seen it. */
export function readWrappedInput(request: ReadRequest, limits: Limits): KeyedInput {
  const { input: envelope = null, inputKey } = readBareInput(request, limits);
  if (request.judgedBody !== undefined)
    return { input: isPlainObject(envelope) ? envelope.input : undefined, inputKey: `judged${inputKey}` };
  if (envelope === null) return NO_INPUT;
  if (!isPlainObject(envelope))
    throw new ApiError('invalid_parameter', `${IN_BODY}: expected an object, not ${typeName(envelope)}`);
  return { input: fieldOf(envelope, 'input') ?? undefined, inputKey: `input${inputKey}` };
}

export function readInputParameter(text: string | undefined, limits: Limits): KeyedInput {
  if (text === undefined) return NO_INPUT;
  return { input: parse(text, false, limits, IN_PARAMETER), inputKey: `=${text}` };
}

/** A body that must be an object. */
export function readObject({ body = '', headers }: TextRequest, limits: Limits): PlainObject {
  const value = parse(body, headers['content-type'] === YAML_TYPE, limits, MALFORMED_BODY);
  if (isPlainObject(value)) return value;
  throw new ApiError('invalid_parameter', `${MALFORMED_BODY}: expected an object, not ${typeName(value)}`);
}

/** The body as JSON text, which is not yet checked unless it came as YAML. */
export function readJsonText({ body = '', headers }: TextRequest, limits: Limits): string {
  // Empty YAML is null, and a body that went missing must not overwrite a document.
  if (headers['content-type'] !== YAML_TYPE || body.trim() === '') return body;
  return printJson(parse(body, true, limits, MALFORMED_BODY), { escapeHtml: false });
}

function parse(text: string, mayBeYaml: boolean, limits: Limits, context: string): Value {
  try {
    return mayBeYaml ? parseJsonOrYaml(text, limits) : parseJson(text, limits.maxDepth);
  } catch (error) {
    if (!(error instanceof PosternError) || error instanceof ApiError) throw error;
    const limit = error.code.endsWith('_too_deep') ? ' (--max-depth)' : '';
    throw new ApiError('invalid_parameter', `${context}: ${error.message}${limit}`);
  }
}

/** JSON is tried first, because it keeps the text of numbers. */
function parseJsonOrYaml(text: string, { maxDepth, maxYamlBodyBytes }: Limits): Value {
  try {
    return parseJson(text, maxDepth);
  } catch (error) {
    if (!(error instanceof JsonError) || error.code === 'json_too_deep') throw error;
  }
  if (Buffer.byteLength(text) > maxYamlBodyBytes)
    throw bodyTooLarge(maxYamlBodyBytes, '--max-yaml-body-size');
  return parseYaml(text, maxDepth);
}
