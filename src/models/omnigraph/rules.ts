export const SCOPES = ['any', 'protected', 'unprotected'] as const;
export type Scope = (typeof SCOPES)[number];

/** The input fields that a rule can test. A rule's key for each ends in `_scope`. */
export const BRANCH_FIELDS = ['branch', 'target_branch'] as const;
export type BranchField = (typeof BRANCH_FIELDS)[number];

export const ACTIONS_OF_FIELD: Record<BranchField, readonly string[]> = {
  branch: ['read', 'export', 'change'],
  target_branch: ['schema_apply', 'branch_create', 'branch_delete', 'branch_merge'],
};

export const ACTIONS: readonly string[] = [
  ...ACTIONS_OF_FIELD.branch,
  ...ACTIONS_OF_FIELD.target_branch,
  'admin',
  'invoke_query',
  'graph_list',
];

export interface Rule {
  readonly id: string;
  readonly line: number;
  readonly group: string;
  readonly actions: readonly string[];
  readonly condition: { readonly field: BranchField; readonly scope: Scope } | undefined;
}

/** What a policy file says. */
export interface BranchRules {
  readonly groups: ReadonlyMap<string, readonly string[]>;
  readonly protectedBranches: ReadonlySet<string>;
  readonly rules: readonly Rule[];
}

/** With blanks around it, a protected branch's name would pass for an unprotected one's. */
export function isCleanName(name: string): boolean {
  return name !== '' && name.trim() === name;
}
