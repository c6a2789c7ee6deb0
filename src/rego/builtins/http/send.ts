import { stringFromBytes } from '../../../value/bytes.js';
import { objectFromEntries, objectGet } from '../../../value/object.js';
import { RegoSet } from '../../../value/rego-set.js';
import { isObject, type PlainObject, type RegoObject, type Value } from '../../../value/value.js';
import { parseYaml, YamlError } from '../../../value/yaml.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { type HttpReply, type Network, NetworkError } from '../../runtime/network.js';
import { BuiltinError, type BuiltinFamily } from '../builtin.js';
import { decodeJson } from '../encoding/json-decode.js';
import { unlessFailing } from '../failures.js';
import { formatAddress, parseAddress } from '../net/address.js';
import { stringOperand } from '../operands.js';
import { readRequest, requestKey, requestOperand, strictSwitchOption, switchOption } from './request.js';

type Response = PlainObject & { headers: RegoObject; raw_body: string };

const JSON_TYPE = /application\/json/;
const YAML_TYPE = /application\/(?:x-)?yaml/;
const YAML_STEPS_PER_CHARACTER = 50;

function awaitNetwork(
  context: BuiltinContext,
  key: string,
  work: (network: Network, signal: AbortSignal) => Promise<Value>,
): Value {
  const { network } = context.host;
  if (!network) throw new BuiltinError('the network cannot be reached from here');
  return context.awaitValue(key, async (signal) => {
    try {
      return await work(network, signal);
    } catch (error) {
      if (!(error instanceof NetworkError)) throw error;
      throw new BuiltinError(error.message);
    }
  });
}

function responseValue({ status, statusText, headers, body }: HttpReply): Response {
  return {
    status: `${status} ${statusText}`.trimEnd(),
    status_code: status,
    headers: objectFromEntries([...headers].map(([name, values]) => [name, [...values]])),
    raw_body: stringFromBytes(body),
  };
}

function failureValue(kind: 'network' | 'internal', message: string): Value {
  return { status_code: 0, error: { code: `eval_http_send_${kind}_error`, message } };
}

/** A body that is not what its type says is `null`. */
function decodeBody(
  context: BuiltinContext,
  { headers, raw_body: text }: Response,
  forced: string | undefined,
): Value {
  const type = forced ?? (objectGet(headers, 'content-type') as string[] | undefined)?.[0] ?? '';
  if (JSON_TYPE.test(type)) {
    context.spend(text.length);
    return unlessFailing(() => decodeJson(text)) ?? null;
  }
  if (!YAML_TYPE.test(type)) return null;
  context.spend(text.length * YAML_STEPS_PER_CHARACTER);
  try {
    return parseYaml(text);
  } catch (error) {
    if (error instanceof YamlError) return null;
    throw error;
  }
}

function forcedType(options: RegoObject): string | undefined {
  if (switchOption(options, 'force_json_decode')) return 'application/json';
  return switchOption(options, 'force_yaml_decode') ? 'application/yaml' : undefined;
}

function exchange(context: BuiltinContext, options: RegoObject, raisesErrors: boolean): Value {
  const key = requestKey(options);
  context.spend(key.length);
  const request = readRequest(options, key);
  const type = forcedType(options);
  const outcome = awaitNetwork(context, `http.send ${key}`, async (network, signal) => {
    try {
      return responseValue(await network.send(request, signal));
    } catch (error) {
      if (raisesErrors || !(error instanceof NetworkError) || error.code !== 'network_failed') throw error;
      return failureValue('network', error.message);
    }
  }) as Response;
  if (outcome.status_code === 0) return outcome;
  // Decoding is left until here, where the evaluation's budget applies.
  return context.remember(`http.send decoded ${key}`, () => ({
    ...outcome,
    body: decodeBody(context, outcome, type),
  }));
}

function send(context: BuiltinContext, operand: Value): Value {
  const raisesErrors = !isObject(operand) || (strictSwitchOption(operand, 'raise_error') ?? true);
  try {
    return exchange(context, requestOperand(operand), raisesErrors);
  } catch (error) {
    if (raisesErrors || !(error instanceof BuiltinError)) throw error;
    return failureValue('internal', error.message);
  }
}

function canonical(text: string): string | undefined {
  const address = parseAddress(text);
  return address && formatAddress(address.first, address.bits);
}

function lookUp(context: BuiltinContext, operand: Value): Value {
  const name = stringOperand(operand, 1);
  const literal = canonical(name);
  if (literal) return RegoSet.from([literal]);
  const addresses = awaitNetwork(context, `net.lookup_ip_addr ${name}`, (network, signal) =>
    network.lookup(name, signal),
  );
  return RegoSet.from((addresses as string[]).map((address) => canonical(address) ?? address));
}

export const networkCalls: BuiltinFamily = { 'http.send': send, 'net.lookup_ip_addr': lookUp };
