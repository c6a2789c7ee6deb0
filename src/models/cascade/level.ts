import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { isAbsent, optionalBoolean, optionalObject, optionalStrings, ShapeError, within } from '../shape.js';
import { CREATE, DELETE, NONE, parseVerbs, READ, type Verbs, WRITE } from './verbs.js';

interface Entry {
  readonly principal: string;
  /** `NONE` is an explicit deny. */
  readonly verbs: Verbs;
}

export interface Role {
  readonly name: string;
  readonly members: readonly string[];
  readonly reset: boolean;
}

/** What one folder's `.zddc` says. */
export interface Level {
  readonly entries: readonly Entry[];
  readonly roles: readonly Role[];
  readonly admins: readonly string[];
  readonly isFence: boolean;
  /** Present, even if empty, where the folder starts a WORM zone. */
  readonly worm: readonly string[] | undefined;
  /** Verb strings that were taken as a deny because they could not be understood. */
  readonly warnings: readonly string[];
}

const NOTHING: readonly never[] = [];
const LEGACY_ALLOW = READ | WRITE | CREATE | DELETE;

export const EMPTY_LEVEL: Level = readLevel({});

/** Throws `ShapeError` on any malformed part: the part skipped could have been a deny, a fence or a zone. */
export function readLevel(level: PlainObject): Level {
  const acl = optionalObject(level.acl, 'acl');
  const warnings: string[] = [];
  return {
    entries: acl ? readEntries(acl, warnings) : NOTHING,
    roles: readRoles(optionalObject(level.roles, 'roles')),
    admins: optionalStrings(level.admins, 'admins') ?? NOTHING,
    isFence: optionalBoolean(acl?.inherit, 'acl.inherit') === false,
    worm: optionalStrings(level.worm, 'worm'),
    warnings,
  };
}

function readEntries(acl: PlainObject, warnings: string[]): Entry[] {
  const entries: Entry[] = [];
  const permissions = optionalObject(acl.permissions, 'acl.permissions') ?? {};
  for (const principal of Object.keys(permissions)) {
    const text = permissions[principal] ?? '';
    if (typeof text !== 'string') throw new ShapeError(permissionField(principal), 'a string of verbs');
    const verbs = parseVerbs(text);
    if (verbs === undefined) {
      warnings.push(
        `${permissionField(principal)} has an unknown verb in ${JSON.stringify(text)}, so it denies`,
      );
    }
    entries.push({ principal, verbs: verbs ?? NONE });
  }
  for (const principal of optionalStrings(acl.allow, 'acl.allow') ?? NOTHING) {
    entries.push({ principal, verbs: LEGACY_ALLOW });
  }
  for (const principal of optionalStrings(acl.deny, 'acl.deny') ?? NOTHING) {
    entries.push({ principal, verbs: NONE });
  }
  return entries;
}

function permissionField(principal: string): string {
  return `acl.permissions[${JSON.stringify(principal)}]`;
}

function readRoles(roles: PlainObject | undefined): readonly Role[] {
  return roles ? Object.keys(roles).map((name) => readRole(name, roles[name])) : NOTHING;
}

function readRole(name: string, definition: Value | undefined): Role {
  if (isAbsent(definition)) return { name, members: NOTHING, reset: false };
  const role = isPlainObject(definition) ? definition : { members: definition };
  try {
    return {
      name,
      members: optionalStrings(role.members, 'members') ?? NOTHING,
      reset: optionalBoolean(role.reset, 'reset') ?? false,
    };
  } catch (error) {
    throw within(`roles[${JSON.stringify(name)}]`, error);
  }
}
