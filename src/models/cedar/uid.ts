import { isPlainObject, type Value } from '../../value/value.js';

export interface Uid {
  readonly type: string;
  readonly id: string;
}

const TYPE_NAME = /^[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*$/;

/** Reads `{type, id}` or `{__entity: {type, id}}`. */
export function readUid(value: Value | undefined): Uid | undefined {
  const uid = isPlainObject(value) && isPlainObject(value.__entity) ? value.__entity : value;
  if (!isPlainObject(uid)) return undefined;
  const { type, id } = uid;
  return typeof type === 'string' && typeof id === 'string' && TYPE_NAME.test(type)
    ? { type, id }
    : undefined;
}

/** Reads `User::"ann"`, as in the request files of Cedar's command line. Only quotes and `\` may be escaped. */
export function parseUid(text: string): Uid | undefined {
  const at = text.indexOf('::"');
  const quoted = text.slice(at + 3, -1);
  if (at < 0 || at + 3 === text.length || !text.endsWith('"')) return undefined;
  if (/["\\]/.test(quoted.replace(/\\["'\\]/g, ''))) return undefined;
  return readUid({ type: text.slice(0, at), id: quoted.replace(/\\(.)/g, '$1') });
}

export function keyOf({ type, id }: Uid): string {
  return `${type} ${id}`;
}
