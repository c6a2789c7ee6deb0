import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { type Level, readLevel } from '../../models/cascade/level.js';
import { ACL_FILE } from '../../models/cascade/place.js';
import { optionalObject } from '../../models/shape.js';
import { YamlFile } from '../../models/yaml-file.js';
import { didYouMean } from '../../settings/suggest.js';
import { PosternError } from '../../value/errors.js';
import { decodeText } from '../../value/text.js';
import { isPlainObject, type Value } from '../../value/value.js';

const MAX_BYTES = 2 ** 20;
const LEVEL_KEYS = ['acl', 'roles', 'admins', 'worm'];
const ACL_KEYS = ['permissions', 'allow', 'deny', 'inherit'];

/** Opens without blocking, since the name may be a pipe, and without following a link swapped in since. */
export async function readAclText(path: string): Promise<string> {
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW);
  try {
    const stats = await handle.stat();
    if (!stats.isFile()) throw new PosternError('invalid_acl', 'it is not a regular file');
    if (stats.size > MAX_BYTES) throw new PosternError('invalid_acl', 'it is larger than 1 MiB');
    return decodeText(await handle.readFile());
  } finally {
    await handle.close();
  }
}

export function parseAcl(text: string): Level {
  const file = new YamlFile({ name: ACL_FILE, text });
  const content = optionalObject(file.toJsWithoutNumbers() as Value, 'the file') ?? {};
  const acl = isPlainObject(content.acl) ? content.acl : {};
  // ZDDC's own parser takes YAML 1.1's words for booleans.
  if (typeof acl.inherit === 'string' && /^(yes|on|no|off)$/i.test(acl.inherit)) {
    acl.inherit = /^(yes|on)$/i.test(acl.inherit);
  }
  const level = readLevel(content);
  const strayKeys = Object.keys(acl)
    .filter((key) => !ACL_KEYS.includes(key))
    .map((key) => `acl has the unknown key ${JSON.stringify(key)}${didYouMean(key, ACL_KEYS)}`);
  const nearMisses = Object.keys(content)
    .filter(
      (key) => !LEVEL_KEYS.includes(key) && [...LEVEL_KEYS, ...ACL_KEYS].includes(key.trim().toLowerCase()),
    )
    .map((key) => `the key ${JSON.stringify(key)} is ignored: check its spelling and indentation`);
  return { ...level, warnings: [...level.warnings, ...strayKeys, ...nearMisses] };
}
