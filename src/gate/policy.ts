import { OverloadError } from '../engines/isolation/overload-error.js';
import type { Sandbox } from '../engines/isolation/sandbox.js';
import { compileRegoPolicy, type RegoPolicy } from '../engines/rego/rego-engine.js';
import { CompileError } from '../rego/errors.js';
import type { Module, SourceFile } from '../rego/syntax/ast.js';
import { parseModule } from '../rego/syntax/parse.js';
import { DataVersion } from '../value/data-version.js';
import { PosternError } from '../value/errors.js';
import { RegoSet } from '../value/rego-set.js';
import type { PlainObject, Value } from '../value/value.js';
import { GateError } from './errors.js';

export type PolicyVerdict = { readonly name: string; readonly pass: boolean; readonly reason: string };

const DEFAULT_REASON = 'policy denied';
/** Refused when a gate is compiled, so no thread that runs it can reach them. */
const FORBIDDEN_BUILTINS = new Set(['http.send', 'net.lookup_ip_addr', 'opa.runtime']);

const TASK = {
  target: ['postern_gate', 'outcome'],
  data: new DataVersion({}),
  timeoutMs: 5000,
  strictBuiltinErrors: false,
  // Otherwise a built-in that fails is undefined, which is a silent deny or, under `not`, a silent allow.
  isStrictOnFailure: true,
};

/** One file of `.docstore/policy/`, compiled alone. */
export class GatePolicy {
  readonly name: string;
  readonly #file: string;
  readonly #policy: RegoPolicy;

  /** Throws a `CompileError`. */
  constructor(source: SourceFile, sandbox: Sandbox) {
    const module = parseModule(source);
    const { path, location } = module.package;
    if (path[0] !== 'docstore' || path.length < 2) {
      const message = 'a gate must declare package docstore.<name>';
      throw new CompileError([{ code: 'rego_compile_error', message, location }]);
    }
    const options = { forbiddenBuiltins: FORBIDDEN_BUILTINS };
    this.#policy = compileRegoPolicy([module, outcomeModule(module)], sandbox, options);
    this.name = path.at(-1)!;
    this.#file = source.name;
  }

  async judge(input: PlainObject): Promise<PolicyVerdict> {
    const { name } = this;
    const { sandbox, runner } = this.#policy;
    try {
      const { result } = await sandbox.evaluate(runner, { ...TASK, input });
      if (result === true) return { name, pass: true, reason: '' };
      return { name, pass: false, reason: printReason((result as Value[])[0]) || DEFAULT_REASON };
    } catch (error) {
      if (!(error instanceof PosternError) || error instanceof OverloadError) throw error;
      throw new GateError('policy_failed', `the gate ${name} (${this.#file}) failed: ${error.message}`);
    }
  }
}

/** Gives `true`, or a list of any reason. In one evaluation, `allow` and `reason` share their work and deadline. */
function outcomeModule({ package: { path }, rules, source }: Module): SourceFile {
  const gate = `data${path.map((segment) => `[${JSON.stringify(segment)}]`).join('')}`;
  const hasReason = !rules.some(({ name, form }) => name.name === 'reason' && form === 'function');
  const reasons = hasReason ? `[reason | reason := ${gate}.reason]` : '[]';
  // To compare with `true` would be a type error where `allow` is a string, and that is to be a failed gate.
  const isAllowed = `count({${gate}.allow, true}) == 1`;
  const text = `package postern_gate\noutcome := true if ${isAllowed} else := ${reasons}`;
  return { name: `${source.name} (allow and reason)`, text, version: 1 };
}

/** `reason contains "…"` gives several. */
function printReason(reason: Value | undefined): string {
  const parts = reason instanceof RegoSet ? reason.sortedItems() : [reason].flat();
  return parts.filter((part) => typeof part === 'string').join('; ');
}
