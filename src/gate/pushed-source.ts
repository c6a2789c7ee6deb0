import type { Sandbox } from '../engines/isolation/sandbox.js';
import { isAbsent, optionalList, requiredObject, requiredString, ShapeError } from '../models/shape.js';
import { CompileError, type Problem } from '../rego/errors.js';
import type { RegoVersion } from '../rego/syntax/ast.js';
import { describeLimit } from '../state/load/read-file.js';
import type { LoadSettings } from '../state/load/settings.js';
import type { Entry } from '../state/state.js';
import type { StoredState } from '../state/store/stored-state.js';
import { decodeText, EncodingError } from '../value/text.js';
import type { PlainObject, Value } from '../value/value.js';
import { GateError } from './errors.js';
import { decodeOwners } from './owners.js';
import { isGatePath, isOwnersPath, requireTidyPath } from './paths.js';
import { GatePolicy } from './policy.js';
import type { Main } from './source.js';

type StoredFile = { readonly text: string; readonly rego_version?: RegoVersion };

const BASE64 = /^[A-Za-z0-9+/\r\n]*={0,2}\s*$/;

/** Maps paths to files. */
const filesNamespace = (repo: string): string => `main/${repo}`;

/** `main` as the forge has pushed it through `commit`. */
export function pushedMain(stored: StoredState, repo: string): Main {
  const namespace = filesNamespace(repo);
  return {
    revision: String(stored.revisionOf(namespace)),
    async readFiles() {
      const files = stored.entries(namespace) as [string, StoredFile][];
      return {
        gates: files.flatMap(([name, { text, rego_version: version = 1 }]) =>
          isGatePath(name) ? { name, text, version } : [],
        ),
        owners: new Map(files.flatMap(([path, { text }]) => (isOwnersPath(path) ? [[path, text]] : []))),
      };
    },
  };
}

/** What to store for the files of a commit to `main`. Throws a `CompileError` with the faults of all its gates. */
export function entriesOfCommit(
  repo: string,
  files: Value | undefined,
  settings: LoadSettings,
  sandbox: Sandbox,
): Entry[] {
  const version = settings.v0Compatible ? 0 : 1;
  const problems: Problem[] = [];
  const entries: Entry[] = [];
  for (const [path, text] of keptFiles(files, settings)) {
    const isGate = text !== undefined && isGatePath(path);
    try {
      if (isGate) void new GatePolicy({ name: path, text, version }, sandbox);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      problems.push(...error.problems);
    }
    const value = text === undefined ? undefined : { text, ...(isGate && { rego_version: version }) };
    entries.push({ namespace: filesNamespace(repo), key: path, value });
  }
  if (problems.length > 0) throw new CompileError(problems);
  return entries;
}

/** The text of each gate and OWNERS file by its path, or `undefined` for one to delete. */
function keptFiles(files: Value | undefined, settings: LoadSettings): Map<string, string | undefined> {
  const list = optionalList(files, 'files');
  if (!list) throw new ShapeError('files', 'a list');
  const kept = new Map<string, string | undefined>();
  for (const [at, item] of list.entries()) {
    const file = requiredObject(item, `files[${at}]`);
    const path = requiredString(file.path, `files[${at}].path`);
    requireTidyPath(path, 'files');
    if (!isGatePath(path) && !isOwnersPath(path)) continue;
    kept.set(path, file.content === null ? undefined : textOf(path, bytesOf(file, `files[${at}]`), settings));
  }
  return kept;
}

function bytesOf({ content, encoding }: PlainObject, place: string): Buffer {
  if (typeof content !== 'string') throw new ShapeError(`${place}.content`, 'a string, or null to delete');
  if (isAbsent(encoding)) return Buffer.from(content);
  if (encoding !== 'base64') throw new ShapeError(`${place}.encoding`, '"base64", or absent');
  if (!BASE64.test(content)) throw new ShapeError(`${place}.content`, 'base64');
  return Buffer.from(content, 'base64');
}

function textOf(path: string, bytes: Buffer, settings: LoadSettings): string {
  if (bytes.length > settings.maxModuleSize)
    throw new GateError(
      'invalid_parameter',
      `${path} is larger than ${describeLimit('maxModuleSize', settings)}`,
    );
  try {
    return isOwnersPath(path) ? decodeOwners(bytes) : decodeText(bytes);
  } catch (error) {
    throw error instanceof EncodingError
      ? new GateError('invalid_parameter', `${path}: ${error.message}`)
      : error;
  }
}
