import type { Model } from '../models/model.js';
import type { DataVersion } from '../value/data-version.js';
import { lookupPath } from '../value/lookup.js';
import type { Answer, Engine } from './engine.js';

export interface ModelEngine extends Engine {
  /** Where the whole decision is. */
  readonly path: readonly string[];
}

export function isModelEngine(engine: Engine): engine is ModelEngine {
  return engine.kind === 'model';
}

/** Answers a model's path with its whole decision, and a path beneath it with that part. */
export function modelEngine(model: Model, data: DataVersion): ModelEngine {
  const depth = model.path.length;
  return {
    kind: 'model',
    path: model.path,
    evaluate({ path, input, caller }): Answer {
      const decision = model.decide(input, { caller, data: data.root });
      const result = lookupPath(decision, path.slice(depth));
      if (decision.code !== 'invalid_input') return { result, cacheable: false };
      return { result, cacheable: false, warning: { code: decision.code, message: decision.reason } };
    },
  };
}
