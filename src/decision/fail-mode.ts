import type { Answer } from '../engines/engine.js';
import { UpstreamError } from '../engines/upstream-client.js';
import { EvalError } from '../rego/errors.js';
import { PosternError } from '../value/errors.js';
import { closestAbove, type Path } from './path.js';
import type { DecisionSettings, FailMode } from './settings.js';

/** An undefined rule is how many policies deny, so this never fails open. */
class UndefinedUpstreamError extends PosternError<'upstream_undefined'> {
  constructor(upstream: string) {
    super('upstream_undefined', `upstream ${upstream} gave no result`);
  }
}

/** Only a path that ends in `allow` has a fail mode: elsewhere, nobody can say what the safe answer is. */
export function failModeOf(path: Path, settings: DecisionSettings): FailMode | undefined {
  if (path.at(-1) !== 'allow') return undefined;
  return closestAbove(settings.failModesByPrefix, path)?.mode ?? settings.failMode;
}

/** Throws unless an upstream server's answer is a yes or a no. */
export function requireVerdict({ result }: Answer, upstream: string): void {
  if (result === undefined) throw new UndefinedUpstreamError(upstream);
  if (typeof result !== 'boolean') throw new UpstreamError(upstream, 'a result that is not a boolean');
}

/** The answer that stands in for a failure, or `undefined` if the caller is to see the error. */
export function answerForFailure(error: unknown, mode: FailMode | undefined): Answer | undefined {
  if (mode === 'open' && (error instanceof UpstreamError || isEvaluationFailure(error)))
    return { result: true, cacheable: false, warning: { code: 'failed_open', message: error.message } };
  if (mode !== undefined && (error instanceof UpstreamError || error instanceof UndefinedUpstreamError))
    return { result: false, cacheable: false, warning: { code: 'failed_closed', message: error.message } };
  return undefined;
}

/** Errors of built-ins surface only when the caller asks for them, and are otherwise an undefined result. */
function isEvaluationFailure(error: unknown): error is EvalError {
  return (
    error instanceof EvalError && error.code !== 'eval_builtin_error' && error.code !== 'eval_type_error'
  );
}
