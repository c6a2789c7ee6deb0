import { LRUCache } from 'lru-cache';
import { createCascadeModel } from '../models/cascade/cascade-model.js';
import { createCedarModel } from '../models/cedar/cedar-model.js';
import type { CedarPolicySet } from '../models/cedar/policy-set.js';
import { createDocstoreModel } from '../models/docstore/docstore-model.js';
import { RoleDirectory } from '../models/docstore/roles.js';
import { createForgeModel } from '../models/forge/forge-model.js';
import type { Model } from '../models/model.js';
import { createOmnigraphModel } from '../models/omnigraph/omnigraph-model.js';
import type { ModelSettings } from '../models/settings.js';
import type { DataVersion } from '../value/data-version.js';
import type { Snapshot } from './snapshot.js';
import { ZddcTree } from './zddc/tree.js';

export interface Models {
  readonly of: (snapshot: Pick<Snapshot, 'modelPolicies' | 'data' | 'stored'>) => Model[];
  close(): void;
}

const LONGEST_WARNING = 500;

/** The built-in models, as the settings shape them. With `--zddc-root`, waits until the tree has been read. */
export async function openModels(
  settings: ModelSettings,
  log: { warn(message: string): void },
): Promise<Models> {
  const warn = (message: string): void => log.warn(message);
  const { zddcRoot, zddcRescanMs } = settings;
  const tree = zddcRoot === undefined ? undefined : await ZddcTree.open(zddcRoot, zddcRescanMs, warn);
  const cascade = createCascadeModel({
    mode: settings.cascadeMode,
    roles: settings.cascadeRoles,
    wormFolders: settings.cascadeWormFolders,
    bareTree: settings.cascadeNoAcl,
    tree,
    onWarning: withoutRepeats(warn),
  });
  const forge = createForgeModel(settings.forgeActions);
  const cedarOf = cedarModels();
  return {
    of: ({ modelPolicies: { branchPolicy, cedar }, data, stored }) => [
      cascade,
      forge,
      createDocstoreModel(new RoleDirectory(stored, settings.bootstrapAdmin)),
      createOmnigraphModel(branchPolicy),
      cedarOf(cedar, data),
    ],
    close: () => tree?.close(),
  };
}

/** Keeps the model, and so its index of the entities, across writes to other data. */
function cedarModels(): (policies: CedarPolicySet | undefined, data: DataVersion) => Model {
  let last: { policies: CedarPolicySet | undefined; dataId: number; model: Model } | undefined;
  return (policies, data) => {
    const edits = last && last.policies === policies ? data.editsSince(last.dataId) : undefined;
    const isCurrent = edits?.every(({ path }) => path.length > 0 && path[0] !== 'cedar');
    last = { policies, dataId: data.id, model: isCurrent ? last!.model : createCedarModel(policies) };
    return last.model;
  };
}

/** One bad ACL comes back with every request beneath it. */
function withoutRepeats(warn: (message: string) => void): (message: string) => void {
  const recent = new LRUCache<string, true>({ max: 256, ttl: 60_000 });
  return (message) => {
    const line = `zddc/access: ${message.slice(0, LONGEST_WARNING)}`;
    if (recent.has(line)) return;
    recent.set(line, true);
    warn(line);
  };
}
