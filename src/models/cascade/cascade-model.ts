import type { Model, ModelDecision } from '../model.js';
import { MODEL_PATHS } from '../paths.js';
import { defineModel } from '../shape.js';
import { Email } from './email.js';
import { ownership } from './obligations.js';
import { type ChainSource, isAclFile } from './place.js';
import { type CascadeRequest, type Need, readRequest } from './request.js';
import { type CascadeRules, DEFAULT_RULES } from './rules.js';
import { ADMIN, ALL, NONE, READ } from './verbs.js';
import { judge, verdict } from './verdict.js';

interface CascadeOptions extends Partial<CascadeRules> {
  /** Gives a chain to an input that has none. */
  readonly tree?: ChainSource;
  /** Told of each verb string in an input that has an unknown letter. */
  readonly onWarning?: (message: string) => void;
}

/** `zddc/access`: access to a tree of folders, each of which may have an ACL. */
export function createCascadeModel({ tree, onWarning, ...choices }: CascadeOptions = {}): Model {
  const chosen = { ...DEFAULT_RULES, ...choices };
  const rules = { ...chosen, wormFolders: chosen.wormFolders.map((name) => name.toLowerCase()) };
  return defineModel(MODEL_PATHS.cascade, (input) => {
    const request = readRequest(input);
    const decision = decide(request, rules, tree);
    if (decision.allow && request.makesFolder) addObligations(decision, request, rules, tree);
    const warnings = warningsOf(request);
    if (warnings.length > 0) {
      decision.warnings = warnings;
      onWarning?.(warnings[0]!);
    }
    return decision;
  });
}

function decide(request: CascadeRequest, rules: CascadeRules, tree: ChainSource | undefined): ModelDecision {
  const { needs } = request;
  if (!tree && needs.some((need) => !need.chain)) return verdict('no_chain');
  if (request.isActiveAdmin) return verdict('active_admin', ALL);
  if (needs[0].verb === undefined) return verdict('unknown_action');
  if (needs.some(leavesTree)) return verdict('invalid_path');

  const email = new Email(request.email);
  let first: ModelDecision | undefined;
  for (const need of needs) {
    const places = locate(need, tree);
    if ('fault' in places) return { ...verdict('acl_unreadable'), reason: places.fault };
    for (const place of places) {
      const changesAcl = need.verb !== READ && place.segments.some(isAclFile);
      const decision = judge(changesAcl ? ADMIN : (need.verb ?? NONE), place, email, rules);
      if (need !== needs[0]) decision.reason = `at the destination, ${decision.reason}`;
      if (!decision.allow) return decision;
      first ??= decision;
    }
  }
  return first!;
}

function leavesTree(need: Need): boolean {
  return need.segments.includes('..');
}

function locate({ segments, chain }: Need, tree: ChainSource | undefined): ReturnType<ChainSource['locate']> {
  return chain ? [{ segments, chain }] : tree!.locate(segments);
}

function addObligations(
  decision: ModelDecision,
  { needs: [need], email }: CascadeRequest,
  rules: CascadeRules,
  tree: ChainSource | undefined,
): void {
  if (leavesTree(need)) return;
  const places = locate(need, tree);
  const obligation = 'fault' in places ? undefined : ownership(places, email, rules);
  if (obligation) decision.obligations = [obligation];
}

function warningsOf({ needs }: CascadeRequest): string[] {
  const warnings: string[] = [];
  for (const { chain } of needs) {
    chain?.levels.forEach((level, depth) => {
      for (const warning of level.warnings) warnings.push(`level ${depth}: ${warning}`);
    });
  }
  return warnings;
}
