import { compareStrings } from '../../value/compare.js';
import { Authorizer, expectSuccess } from '../cedar/authorizer.js';
import { CedarFailure, describeError, withCedar } from '../cedar/library.js';
import type { SourceFile } from '../policy-file.js';
import { readRules } from './read-rules.js';
import { ACTIONS, type BranchRules, isCleanName } from './rules.js';
import { SCHEMA, type Standing, translateRequest, translateRule } from './translate.js';

export interface BranchRequest {
  readonly actor: string | undefined;
  readonly action: string;
  readonly branch?: string;
  readonly targetBranch?: string;
}

const REASONS = {
  granted: 'a rule allows the action',
  no_policy: 'no branch policy is loaded',
  no_actor: 'the request has no actor',
  unknown_actor: 'the actor is in no group',
  unknown_action: 'the action is unknown',
  invalid_branch: 'a branch name is empty or has blanks around it',
  no_rule: 'no rule allows the action',
};

type BranchDecision = {
  actor: string | null;
  allow: boolean;
  code: keyof typeof REASONS;
  /** The smallest id among the rules that match. */
  matched_rule: string | null;
  reason: string;
};

/** The actors who are in the same groups. Cedar is asked each of their 90 possible questions at most once. */
interface Cohort {
  readonly groups: readonly string[];
  readonly matchedRules: (string | null)[];
}

const STANDINGS: readonly Standing[] = ['unnamed', 'protected', 'unprotected'];

/** A YAML branch policy, decided by Cedar. */
export class BranchPolicy {
  readonly definition: BranchRules;
  readonly #authorizer: Authorizer;
  readonly #cohortOfActor: ReadonlyMap<string, Cohort>;

  /** Throws `PolicyFileError`. */
  constructor(file: SourceFile) {
    this.definition = readRules(file);
    this.#cohortOfActor = sortIntoCohorts(this.definition.groups);
    const policies = Object.fromEntries(this.definition.rules.map((rule) => [rule.id, translateRule(rule)]));
    this.#authorizer = new Authorizer(policies, SCHEMA);
    const [fault] = this.#authorizer.validate();
    if (fault) throw new CedarFailure(describeError(fault.error));
  }

  get actorCount(): number {
    return this.#cohortOfActor.size;
  }

  decide({ actor, action, branch, targetBranch }: BranchRequest): BranchDecision {
    if (!actor) return branchDecision('no_actor', undefined);
    const actionAt = ACTIONS.indexOf(action);
    if (actionAt < 0) return branchDecision('unknown_action', actor);
    if (!isCleanName(branch ?? 'none') || !isCleanName(targetBranch ?? 'none')) {
      return branchDecision('invalid_branch', actor);
    }
    const cohort = this.#cohortOfActor.get(actor);
    if (!cohort) return branchDecision('unknown_actor', actor);

    const source = this.standingOf(branch);
    const target = this.standingOf(targetBranch);
    const question =
      (actionAt * STANDINGS.length + STANDINGS.indexOf(source)) * STANDINGS.length +
      STANDINGS.indexOf(target);
    let rule = cohort.matchedRules[question];
    if (rule === undefined) {
      const answer = this.#authorizer.authorize(translateRequest(cohort.groups, action, source, target));
      const { decision, diagnostics } = expectSuccess(answer).response;
      rule = decision === 'allow' ? diagnostics.reason.toSorted(compareStrings)[0]! : null;
      cohort.matchedRules[question] = rule;
    }
    return branchDecision(rule === null ? 'no_rule' : 'granted', actor, rule);
  }

  standingOf(branch: string | undefined): Standing {
    if (branch === undefined) return 'unnamed';
    return this.definition.protectedBranches.has(branch) ? 'protected' : 'unprotected';
  }

  groupsOf(actor: string): readonly string[] {
    return this.#cohortOfActor.get(actor)?.groups ?? [];
  }

  /** The rules as Cedar policies, for people to read. */
  toCedar(): string {
    return withCedar((cedar) =>
      this.definition.rules
        .map((rule) => {
          const policyText = expectSuccess(cedar.policyToText(translateRule(rule))).text;
          return expectSuccess(cedar.formatPolicies({ policyText })).formatted_policy;
        })
        .join('\n'),
    );
  }
}

export function branchDecision(
  code: BranchDecision['code'],
  actor: string | undefined,
  rule: string | null = null,
): BranchDecision {
  return { actor: actor ?? null, allow: code === 'granted', code, matched_rule: rule, reason: REASONS[code] };
}

function sortIntoCohorts(groups: BranchRules['groups']): Map<string, Cohort> {
  const groupsOfActor = new Map<string, string[]>();
  for (const [group, actors] of groups) {
    for (const actor of new Set(actors))
      groupsOfActor.set(actor, [...(groupsOfActor.get(actor) ?? []), group]);
  }
  const cohorts = new Map<string, Cohort>();
  const cohortOf = (names: string[]): Cohort => {
    const key = JSON.stringify(names);
    if (!cohorts.has(key)) cohorts.set(key, { groups: names, matchedRules: [] });
    return cohorts.get(key)!;
  };
  return new Map([...groupsOfActor].map(([actor, names]) => [actor, cohortOf(names)]));
}
