import type { Engine } from '../engines/engine.js';
import { modelEngine } from '../engines/model-engine.js';
import type { UpstreamEngine } from '../engines/upstream-engine.js';
import type { Model } from '../models/model.js';
import type { Snapshot } from '../state/snapshot.js';
import { lookupPath } from '../value/lookup.js';
import { overlap } from '../value/path.js';
import { failModeOf } from './fail-mode.js';
import { closestAbove, printPath, type Path } from './path.js';
import type { DecisionSettings, FailMode } from './settings.js';

/** An engine, and the path at and beneath which it answers. */
interface Mount {
  readonly path: Path;
  readonly engine: Engine;
}

export interface Upstream extends Mount {
  readonly engine: UpstreamEngine;
}

/** All that follows from one path on one snapshot. */
export interface Route {
  readonly snapshot: Snapshot;
  readonly path: Path;
  readonly engine: Engine;
  readonly failMode: FailMode | undefined;
  /** Stands for the revision and the path at the start of a cache key. */
  readonly key: string;
}

export interface TableRow {
  readonly path: string;
  readonly engine: Engine['kind'];
  readonly source?: string;
  readonly shadowed_by?: Engine['kind'];
}

/** Finds the engine of a path on one snapshot: upstream, then WASM, then Rego and data, then a model. */
export class Router {
  readonly snapshot: Snapshot;
  readonly table: readonly TableRow[];
  readonly #upstreams: readonly Upstream[];
  readonly #models: readonly Mount[];
  readonly #settings: DecisionSettings;
  readonly #remembered = new WeakMap<Path, Route>();

  constructor(
    snapshot: Snapshot,
    upstreams: readonly Upstream[],
    models: readonly Model[],
    settings: DecisionSettings,
  ) {
    this.snapshot = snapshot;
    this.#upstreams = upstreams;
    this.#settings = settings;
    this.#models = models
      .filter(({ path }) => !this.#localOwnerOf(path))
      .map((model) => ({ path: model.path, engine: modelEngine(model, snapshot.data) }));
    this.table = this.#tabulate(models);
  }

  /** Costs one look-up when it is given the same array again. */
  routeOf(path: Path): Route {
    let route = this.#remembered.get(path);
    if (!route) this.#remembered.set(path, (route = this.#find(path)));
    return route;
  }

  #find(path: Path): Route {
    const { snapshot } = this;
    const mount =
      closestAbove(this.#upstreams, path) ??
      closestAbove(snapshot.wasm, path) ??
      closestAbove(this.#models, path);
    return {
      snapshot,
      path,
      engine: mount?.engine ?? snapshot.rego,
      failMode: failModeOf(path, this.#settings),
      key: snapshot.revision + JSON.stringify(path),
    };
  }

  /** A policy replaces a model whole, so that a model never answers for a rule that the policy left out. */
  #localOwnerOf(path: Path): Engine['kind'] | undefined {
    if (overlaps(this.snapshot.wasm, path)) return 'wasm';
    return this.#hasSourceAt(path) ? 'rego' : undefined;
  }

  #hasSourceAt(path: Path): boolean {
    const { rules, data } = this.snapshot;
    return rules.find(path) !== undefined || lookupPath(data.root, path) !== undefined;
  }

  #tabulate(models: readonly Model[]): TableRow[] {
    const row = (path: Path, engine: Engine['kind'], more?: Partial<TableRow>): TableRow => ({
      path: printPath(path),
      engine,
      ...more,
    });
    const upstreamOver = (path: Path): 'upstream' | undefined =>
      overlaps(this.#upstreams, path) ? 'upstream' : undefined;
    return [
      ...this.#upstreams.map(({ path, engine }) => row(path, 'upstream', { source: engine.name })),
      ...this.snapshot.wasm.map(({ path, bundle }) =>
        row(path, 'wasm', { source: bundle, shadowed_by: upstreamOver(path) }),
      ),
      ...this.#upstreams
        .filter(({ path }) => path.length > 0 && this.#hasSourceAt(path))
        .map(({ path }) => row(path, 'rego', { shadowed_by: 'upstream' })),
      row([], 'rego', { shadowed_by: closestAbove(this.#upstreams, [])?.engine.kind }),
      ...models.map(({ path }) =>
        row(path, 'model', { shadowed_by: upstreamOver(path) ?? this.#localOwnerOf(path) }),
      ),
    ];
  }
}

function overlaps(mounts: readonly Mount[], path: Path): boolean {
  return mounts.some((mount) => overlap(path, mount.path));
}
