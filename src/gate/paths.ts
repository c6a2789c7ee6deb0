import { GateError } from './errors.js';

const POLICY_FOLDER = '.docstore/policy/';
export const OWNERS_FILE = 'OWNERS';

const LONGEST_PATH = 4096;
/** With an empty, `.` or `..` segment, a path could be in one folder and be governed by another. */
const UNTIDY = /(?:^|\/)\.{0,2}(?:\/|$)|\0/;

export function requireTidyPath(path: string, field: string): void {
  if (path.length > LONGEST_PATH)
    throw new GateError('invalid_parameter', `${field} has a path of more than ${LONGEST_PATH} characters`);
  if (UNTIDY.test(path)) {
    const rule = 'a path starts at the root of the repository, and has no empty, "." or ".." segment';
    throw new GateError('invalid_parameter', `${field} has ${JSON.stringify(path)}: ${rule}`);
  }
}

export function isGatePath(path: string): boolean {
  return path.startsWith(POLICY_FOLDER) && path.endsWith('.rego') && !path.endsWith('_test.rego');
}

export function isOwnersPath(path: string): boolean {
  return path === OWNERS_FILE || path.endsWith(`/${OWNERS_FILE}`);
}

/** Whether gates would be found beneath this path, if it were a folder. */
export function couldHoldGates(path: string): boolean {
  return POLICY_FOLDER.startsWith(`${path}/`) || path.startsWith(POLICY_FOLDER);
}
