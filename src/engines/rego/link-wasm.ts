import type { RuleNode } from '../../rego/check/rule-tree.js';
import { compileProgram, type Program } from '../../rego/program.js';
import { TrialExceeded } from '../../rego/runtime/evaluation-context.js';
import type { Frame } from '../../rego/runtime/frame.js';
import { RuleDocument } from '../../rego/runtime/rule-document.js';
import type { Value } from '../../value/value.js';
import type { WatchedEvaluation } from '../isolation/watched-evaluation.js';
import type { WasmRunner } from '../wasm/wasm-runner.js';
import { standInFor } from './stand-ins.js';

class EntrypointDocument extends RuleDocument {
  readonly #runner: WasmRunner;
  readonly #path: readonly string[];

  constructor(runner: WasmRunner, path: readonly string[]) {
    super();
    this.#runner = runner;
    this.#path = path;
  }

  compute(frame: Frame): Value | undefined {
    const evaluation = frame.evaluation as WatchedEvaluation;
    if (!this.#runner.isMetered && evaluation.budget.isTrial) throw new TrialExceeded();
    return this.#runner.documentAt(this.#path, frame.input, evaluation);
  }
}

/**
 * `opa build -t wasm` takes the rules of each entrypoint out of the source that it ships. The rules that remain
 * may refer to them, and `not denied` must not hold merely because `denied` has moved. This gives a program in
 * which the modules answer there.
 */
export function linkToWasm(program: Program, runners: readonly WasmRunner[]): Program {
  const mounts = runners.flatMap((runner) => runner.entrypoints.map((path) => ({ runner, path })));
  const isBeneath = (path: readonly string[], above: readonly string[]): boolean =>
    above.length < path.length && above.every((key, at) => key === path[at]);
  const vacant = mounts.flatMap(({ runner, path }) => {
    const standIn = standInFor(program.root, path);
    return standIn ? { standIn, path, document: new EntrypointDocument(runner, path) } : [];
  });
  const outermost = vacant.filter(({ path }) => !vacant.some((other) => isBeneath(path, other.path)));
  if (outermost.length === 0) return program;
  const documents = new Map(outermost.map(({ path, document }) => [JSON.stringify(path), document]));
  const external = ({ path }: RuleNode): RuleDocument | undefined => documents.get(JSON.stringify(path));
  return compileProgram([...program.modules, ...outermost.map(({ standIn }) => standIn)], { external });
}
