import { numberFromBigInt } from '../../../value/number.js';
import type { PlainObject } from '../../../value/value.js';
import type { BuiltinFamily } from '../builtin.js';
import { stringOperand } from '../operands.js';
import { toByteString } from '../strings/raw-bytes.js';

const DASHED = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;
/** OPA does not check that the two characters around a UUID are braces. */
const FORMS = new RegExp(String.raw`^(?:(?:urn:uuid:)?(${DASHED})|.(${DASHED}).|([\da-f]{32}))$`, 'is');
const DOMAINS = ['Person', 'Group', 'Org'];
/** From 15 October 1582 to the Unix epoch, in ticks of 100 ns. */
const TICKS_BEFORE_EPOCH = 122_192_928_000_000_000n;

function variantOf(byte: number): string {
  return byte < 0x80 ? 'Reserved' : byte < 0xc0 ? 'RFC4122' : byte < 0xe0 ? 'Microsoft' : 'Future';
}

function describeTimeAndNode(bytes: Buffer): PlainObject {
  const high = ((bytes.readUInt16BE(6) & 0xfff) << 16) | bytes.readUInt16BE(4);
  const ticks = (BigInt(high) << 32n) | BigInt(bytes.readUInt32BE(0));
  return {
    time: numberFromBigInt(BigInt.asIntN(64, (ticks - TICKS_BEFORE_EPOCH) * 100n)),
    nodeid: bytes.toString('hex', 10).replace(/..(?=.)/g, '$&-'),
    macvariables: `${bytes[10]! & 2 ? 'local' : 'global'}:${bytes[10]! & 1 ? 'multicast' : 'unicast'}`,
    clocksequence: bytes.readUInt16BE(8) & 0x3fff,
  };
}

function describeUuid(text: string): PlainObject | undefined {
  const hex = FORMS.exec(toByteString(text))?.slice(1).join('').replaceAll('-', '');
  if (hex === undefined) return undefined;
  const bytes = Buffer.from(hex, 'hex');
  const version = bytes[6]! >> 4;
  return {
    version,
    variant: variantOf(bytes[8]!),
    ...((version === 1 || version === 2) && describeTimeAndNode(bytes)),
    ...(version === 2 && { id: bytes.readUInt32BE(0), domain: DOMAINS[bytes[9]!] ?? `Domain${bytes[9]}` }),
  };
}

function versionFour(random: Uint8Array): string {
  const bytes = Buffer.from(random);
  bytes[6] = (bytes[6]! & 0x0f) | 0x40;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export const uuids: BuiltinFamily = {
  'uuid.parse': (_, text) => describeUuid(stringOperand(text, 1)),
  'uuid.rfc4122': (context, key) =>
    context.remember(`uuid.rfc4122 ${stringOperand(key, 1)}`, () =>
      versionFour(context.host.randomBytes(16)),
    ),
};
