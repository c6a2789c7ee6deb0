import { messageOf } from '../value/errors.js';
import { parseJson } from '../value/parse-json.js';
import { printJson } from '../value/print-json.js';
import { textKey } from '../value/text-key.js';
import { isPlainObject, type PlainObject, type Value } from '../value/value.js';
import type { Answer, Engine, Query, Warning } from './engine.js';
import { type UpstreamClient, UpstreamError } from './upstream-client.js';

/** Asks another server that speaks OPA's Data API. */
export class UpstreamEngine implements Engine {
  readonly kind = 'upstream';
  readonly name: string;
  readonly #client: UpstreamClient;
  readonly #inFlight = new Map<string, Promise<Answer>>();

  constructor(client: UpstreamClient) {
    this.name = client.name;
    this.#client = client;
  }

  evaluate({ path, input, strictBuiltinErrors }: Query): Promise<Answer> {
    const options = strictBuiltinErrors ? '?strict-builtin-errors=true' : '';
    const target = ['/v1/data', ...path.map(encodeSegment)].join('/') + options;
    const body = input === undefined ? '{}' : `{"input":${printJson(input, { escapeHtml: false })}}`;
    const key = textKey(`${target} ${body}`);
    let answer = this.#inFlight.get(key);
    if (!answer) {
      answer = this.#ask(target, body).finally(() => this.#inFlight.delete(key));
      this.#inFlight.set(key, answer);
    }
    return answer;
  }

  async #ask(target: string, body: string): Promise<Answer> {
    const reply = this.#parse(await this.#client.post(target, body));
    const warning = warningOf(reply);
    // A warning may mark the other server's own fail-mode answer, which must not outlast its fault.
    return { result: reply.result, warning, cacheable: !warning };
  }

  #parse(text: string): PlainObject {
    let reply: Value;
    try {
      reply = parseJson(text);
    } catch (error) {
      throw new UpstreamError(this.name, messageOf(error));
    }
    if (isPlainObject(reply)) return reply;
    throw new UpstreamError(this.name, 'a reply that is not a JSON object');
  }
}

/** Keys of dots are escaped too, lest they climb out of the prefix. */
function encodeSegment(segment: string): string {
  if (segment === '.' || segment === '..') return segment.replaceAll('.', '%2E');
  return encodeURIComponent(segment.toWellFormed());
}

function warningOf({ warning }: PlainObject): Warning | undefined {
  if (!isPlainObject(warning)) return undefined;
  const { code, message } = warning;
  // That one is about our request, not the caller's.
  if (typeof code !== 'string' || code === 'api_usage_warning') return undefined;
  return { code, message: typeof message === 'string' ? message : '' };
}
