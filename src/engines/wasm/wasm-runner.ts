import { EvalError } from '../../rego/errors.js';
import type { DataVersion } from '../../value/data-version.js';
import { lookupPath } from '../../value/lookup.js';
import type { Value } from '../../value/value.js';
import type { Answer } from '../engine.js';
import type { Policy, Recipe, Run, Task } from '../isolation/policy.js';
import { WatchedEvaluation } from '../isolation/watched-evaluation.js';
import { changedMembers } from './changed-members.js';
import type { CompiledWasm } from './compile.js';
import { WasmInstance } from './instance.js';
import { keyOfSegment } from './key-of-segment.js';

interface Entrypoint {
  readonly id: number;
  readonly path: readonly string[];
}

export interface WasmProgram extends CompiledWasm {
  /** Longest first, so that the first one above a path does the least work for it. */
  readonly entrypoints: readonly Entrypoint[];
}

/** Runs one module on one thread, and keeps an instance of it in step with the data. */
export class WasmRunner implements Policy {
  readonly recipe: Recipe;
  readonly isMetered: boolean;
  readonly compiled: WasmProgram;
  readonly #memoryLimit: number;
  #instance: WasmInstance | undefined;
  #dataId = 0;

  constructor(compiled: WasmProgram, memoryLimit: number) {
    this.recipe = { kind: 'wasm', compiled };
    this.isMetered = compiled.notRewrittenBecause === undefined;
    this.compiled = compiled;
    this.#memoryLimit = memoryLimit;
  }

  get entrypoints(): (readonly string[])[] {
    return this.compiled.entrypoints.map(({ path }) => path);
  }

  prepare(data: DataVersion): WasmInstance {
    if (this.#instance && this.#dataId === data.id) return this.#instance;
    let instance = this.#instance;
    // Should anything below throw, no half-written data is left to answer from.
    this.#instance = undefined;
    if (!instance || !this.#patch(instance, data)) {
      instance = new WasmInstance(this.compiled, data.root, this.#memoryLimit);
    }
    this.#dataId = data.id;
    return (this.#instance = instance);
  }

  ownerOf(path: readonly string[]): readonly string[] {
    return this.#entrypointAbove(path).path;
  }

  run(task: Task, run: Run): Answer {
    const evaluation = new WatchedEvaluation(task, run);
    const result = this.documentAt(task.target as readonly string[], task.input, evaluation);
    return { result, cacheable: evaluation.cacheable };
  }

  documentAt(
    path: readonly string[],
    input: Value | undefined,
    evaluation: WatchedEvaluation,
  ): Value | undefined {
    const entrypoint = this.#entrypointAbove(path);
    const instance = this.prepare(evaluation.dataVersion);
    try {
      const document = instance.evaluate(entrypoint.id, input, evaluation);
      if (path.length === entrypoint.path.length) return document;
      return lookupPath(document, path.slice(entrypoint.path.length).map(keyOfSegment));
    } finally {
      if (instance.isSpent) this.#instance = undefined;
    }
  }

  #entrypointAbove(target: readonly string[]): Entrypoint {
    const entrypoint = this.compiled.entrypoints.find(({ path }) =>
      path.every((key, at) => key === target[at]),
    );
    if (entrypoint) return entrypoint;
    throw new EvalError('eval_internal_error', 'the WASM module has no entrypoint for this path');
  }

  #patch(instance: WasmInstance, data: DataVersion): boolean {
    const edits = data.editsSince(this.#dataId);
    if (!edits) return false;
    return changedMembers(edits, data.root).every(
      ({ path, value }) => path.length > 0 && instance.write(path, value),
    );
  }
}
