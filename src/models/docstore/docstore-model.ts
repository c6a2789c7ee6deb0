import { resolveActor } from '../actor.js';
import { canonicalIdentity } from '../identity.js';
import type { Model } from '../model.js';
import { MODEL_PATHS } from '../paths.js';
import { defineModel, requiredString, ShapeError } from '../shape.js';
import type { RoleDirectory } from './roles.js';
import { decideCall } from './table.js';
import { decodePath, splitRepoUrl } from './target.js';

/** `docstore/access`: whether an actor's role in a repository allows a call. */
export function createDocstoreModel(roles: RoleDirectory): Model {
  return defineModel(
    MODEL_PATHS.docstore,
    (input, { caller }) => {
      const actor = resolveActor(input.actor, caller);
      const repo = requiredString(input.repo, 'input.repo');
      const method = requiredString(input.method, 'input.method');
      if (!/^[A-Za-z]+$/.test(method)) throw new ShapeError('input.method', 'an HTTP method');
      const path = subPathOf(requiredString(input.path, 'input.path'), repo);
      const call = { repo, method: method.toUpperCase(), path, branch: input.branch };
      return decideCall(roles, actor && canonicalIdentity(actor), call);
    },
    (_, { caller }) => ({ actor: caller.actor ?? null, role: null, required_role: null }),
  );
}

/** A whole URL path is taken too: read as a sub-path, `/repos/a/-/roles` would pass for an ordinary GET. */
function subPathOf(given: string, repo: string): string {
  const [encoded = ''] = given.split(/[?#]/, 1);
  const whole = /^\/?repos\//.test(encoded) ? splitRepoUrl(encoded) : undefined;
  if (!whole) return decodePath(encoded.replace(/^\/?(-\/)?/, ''), 'input.path');
  if (whole.repo !== repo) throw new ShapeError('input.path', 'within input.repo');
  return whole.path;
}
