import { hash, timingSafeEqual } from 'node:crypto';
import { readMappingFile } from '../settings/config-file.js';
import { SettingsError } from '../settings/setting.js';
import { bearerTokenOf, type Credential } from './credential.js';

interface Holder {
  readonly actor: string;
  readonly digest: Buffer;
}

const SENDABLE_TOKEN = /^[!-~]+$/;

/** Bearer tokens from a file of actor to token. Only their digests are kept. */
export function loadTokens(file: string): Credential {
  let holderOf = readHolders(file);
  return {
    identify(headers) {
      const token = bearerTokenOf(headers);
      return token === undefined ? undefined : holderOf(digestOf(token))?.actor;
    },
    reload() {
      holderOf = readHolders(file);
    },
  };
}

function readHolders(file: string): (digest: Buffer) => Holder | undefined {
  // Grouped by the digest's first bytes, which say nothing of a token, so that many tokens cost no more than few.
  const groups = new Map<number, Holder[]>();
  const holderOf = (digest: Buffer): Holder | undefined =>
    groups.get(digest.readUInt16BE())?.find((holder) => timingSafeEqual(holder.digest, digest));

  // Faults name an entry by its place: in a file written the wrong way round, the keys are the secrets.
  for (const [at, [actor, token]] of [...readMappingFile(file)].entries()) {
    const fault = (text: string): SettingsError => new SettingsError(`${file}: entry ${at + 1} ${text}`);
    if (actor.trim() === '') throw fault('has no actor');
    if (typeof token !== 'string' || !SENDABLE_TOKEN.test(token.trim()))
      throw fault('must map an actor to one token of printable ASCII without blanks');
    const digest = digestOf(token.trim());
    if (holderOf(digest)) throw fault('has the same token as an earlier one');
    const group = digest.readUInt16BE();
    groups.set(group, [...(groups.get(group) ?? []), { actor: actor.trim(), digest }]);
  }
  if (groups.size === 0) throw new SettingsError(`${file} holds no tokens`);
  return holderOf;
}

function digestOf(token: string): Buffer {
  return hash('sha256', token, 'buffer');
}
