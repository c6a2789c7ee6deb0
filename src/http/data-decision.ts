import type { Warning } from '../engines/engine.js';
import { andThen } from '../value/and-then.js';
import type { DataTarget } from './data-target.js';
import { printDecision } from './decision-reply.js';
import { type ReadRequest, readInputParameter, readWrappedInput, type TextRequest } from './input.js';
import { exactInputText } from './input-text.js';
import type { Services } from './services.js';

const MISSING_INPUT: Warning = { code: 'api_usage_warning', message: "'input' key missing from the request" };

/** The body of the reply to a GET or POST under `/v1/data`, for a caller who has been admitted. */
export function decideWrapped(
  { decider, logging, settings }: Services,
  request: ReadRequest & Pick<TextRequest, 'method' | 'caller'>,
  target: DataTarget,
): string | Promise<string> {
  const started = target.metrics ? performance.now() : undefined;
  const isPost = request.method === 'POST';
  const { input, inputKey } = isPost
    ? readWrappedInput(request, settings)
    : readInputParameter(target.input, settings);
  const timing = started === undefined ? undefined : { started, parsed: performance.now() };
  const warning = isPost && input === undefined ? MISSING_INPUT : undefined;
  const inputText = logging && isPost ? exactInputText(request, input) : undefined;
  const { path, strictBuiltinErrors } = target;
  const question = { path, input, inputKey, inputText, strictBuiltinErrors, caller: request.caller };
  return andThen(decider.decide(question), (decision) => printDecision(decision, target, timing, warning));
}
