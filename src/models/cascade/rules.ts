/** The operator's choices about how the cascade decides. */
export interface CascadeRules {
  /** In `strict`, no folder can undo a deny from above or administer itself. */
  readonly mode: 'delegated' | 'strict';
  /** Whether a deeper definition of a role replaces those above it or adds to them. */
  readonly roles: 'shadow' | 'union';
  /** Folder names that start a WORM zone, in any case. */
  readonly wormFolders: readonly string[];
  /** What everyone may do in a tree with no ACL at all. */
  readonly bareTree: 'read' | 'all';
}

export const DEFAULT_RULES: CascadeRules = {
  mode: 'delegated',
  roles: 'shadow',
  wormFolders: ['Issued', 'Received'],
  bareTree: 'read',
};
