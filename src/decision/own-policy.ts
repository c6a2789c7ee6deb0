import type { Answer } from '../engines/engine.js';
import type { Snapshot } from '../state/snapshot.js';
import { lookupPath } from '../value/lookup.js';
import { startsWith } from '../value/path.js';
import type { Value } from '../value/value.js';
import { closestAbove, type Path } from './path.js';

const SERVER = { mayDelegate: false };

/** Asks a rule that governs the server itself. No upstream, cache, fail mode or decision log has a say. */
export function askOwnPolicy(snapshot: Snapshot, path: Path, input: Value): Answer | Promise<Answer> {
  const engine = closestAbove(snapshot.wasm, path)?.engine ?? snapshot.rego;
  return engine.evaluate({ path, input, strictBuiltinErrors: false, caller: SERVER });
}

/** `false` only if the path is undefined for every input. */
export function mayBeDefined({ rules, wasm, data }: Snapshot, path: Path): boolean {
  return (
    rules.find(path) !== undefined ||
    path.some((_, depth) => rules.find(path.slice(0, depth))?.rules.length) ||
    wasm.some((entrypoint) => startsWith(path, entrypoint.path)) ||
    lookupPath(data.root, path) !== undefined
  );
}
