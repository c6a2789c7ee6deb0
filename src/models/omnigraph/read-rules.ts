import { didYouMean } from '../../settings/suggest.js';
import type { SourceFile } from '../policy-file.js';
import { checkVersion, YamlFile, type YamlNode } from '../yaml-file.js';
import {
  ACTIONS,
  ACTIONS_OF_FIELD,
  BRANCH_FIELDS,
  type BranchField,
  type BranchRules,
  isCleanName,
  type Rule,
  SCOPES,
} from './rules.js';

/** Throws `PolicyFileError` with every fault. An unknown key is one: a misspelt scope would grant everything. */
export function readRules(source: SourceFile): BranchRules {
  const file = new YamlFile(source);
  const top = file.fields(file.root, 'the policy', ['version'], ['groups', 'protected_branches', 'rules']);
  checkVersion(file, top.version);
  const groups = readGroups(file, top.groups);
  const branches = file.list(top.protected_branches, 'protected_branches') ?? [];
  const protectedBranches = new Set(branches.map((node) => readName(file, node, 'a protected branch')));
  const ids = new Set<string>();
  const rules = (file.list(top.rules, 'rules') ?? []).map((node): Rule => {
    const { id, allow } = file.fields(node, 'the rule', ['id', 'allow']);
    return { id: readId(file, id, ids), line: file.lineOf(node), ...readAllow(file, allow, groups) };
  });
  file.finish();
  return { groups, protectedBranches, rules };
}

/** An id that is not blank and not yet in `ids`, to which it is added. */
export function readId(file: YamlFile, node: YamlNode | undefined, ids: Set<string>): string {
  const id = file.text(node, 'id');
  if (id === undefined) return '';
  if (id.trim() === '') file.report(node!, 'the id is blank');
  else if (ids.has(id)) file.report(node!, `the id ${JSON.stringify(id)} is repeated`);
  ids.add(id);
  return id;
}

function readName(file: YamlFile, node: YamlNode, what: string): string {
  const name = file.text(node, what);
  if (name !== undefined && !isCleanName(name))
    file.report(node, `${what} must not be empty or have blanks around it`);
  return name ?? '';
}

function readGroups(file: YamlFile, node: YamlNode | undefined): BranchRules['groups'] {
  const groups = new Map<string, string[]>();
  for (const [key, value] of file.pairs(node, 'groups') ?? []) {
    const name = readName(file, key, 'the name of a group');
    const what = `the group ${JSON.stringify(name)}`;
    const members = file.list(value, what);
    if (members?.length === 0) file.report(key, `${what} is empty`);
    groups.set(name, members?.map((member) => readName(file, member, 'an actor')) ?? []);
  }
  return groups;
}

function readAllow(
  file: YamlFile,
  node: YamlNode | undefined,
  groups: BranchRules['groups'],
): Omit<Rule, 'id' | 'line'> {
  const allow = file.fields(node, 'allow', ['actors', 'actions'], ['branch_scope', 'target_branch_scope']);
  const groupNode = file.fields(allow.actors, 'actors', ['group']).group;
  const group = file.text(groupNode, 'group');
  if (group !== undefined && !groups.has(group)) {
    file.report(groupNode!, `unknown group ${JSON.stringify(group)}${didYouMean(group, groups.keys())}`);
  }

  const [field, second] = BRANCH_FIELDS.filter((candidate) => allow[`${candidate}_scope`]);
  if (second)
    file.report(allow.target_branch_scope!, 'a rule cannot have both branch_scope and target_branch_scope');
  const scope = field && file.choice(allow[`${field}_scope`], `${field}_scope`, SCOPES);
  return {
    group: group ?? '',
    actions: readActions(file, allow.actions, second ? undefined : field),
    condition: scope && { field, scope },
  };
}

function readActions(file: YamlFile, node: YamlNode | undefined, field: BranchField | undefined): string[] {
  const items = file.list(node, 'actions');
  if (items?.length === 0) file.report(node!, 'the rule has no actions');
  const fitting = field ? ACTIONS_OF_FIELD[field] : ACTIONS;
  return (items ?? []).map((item) => {
    const action = file.choice(item, 'action', ACTIONS);
    if (action && !fitting.includes(action)) {
      file.report(
        item,
        `the action ${action} does not fit ${field}_scope, which is for ${fitting.join(', ')}`,
      );
    }
    return action ?? '';
  });
}
