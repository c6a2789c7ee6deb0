import { isIPv4, isIPv6 } from 'node:net';

/** The addresses from `first` to `last`, as integers. One address is a block of its own. */
export interface AddressBlock {
  readonly bits: 32 | 128;
  readonly first: bigint;
  readonly last: bigint;
}

/** The upper 96 bits of `::ffff:a.b.c.d`, which is another spelling of an IPv4 address. */
const MAPPED_PREFIX = 0xffffn;

function readIPv4(text: string): number {
  return text.split('.').reduce((sum, octet) => sum * 256 + Number(octet), 0);
}

function hexOfGroups(groups: string): string {
  const hexOf = (group: string): string =>
    group.includes('.') ? readIPv4(group).toString(16).padStart(8, '0') : group.padStart(4, '0');
  return groups && groups.split(':').map(hexOf).join('');
}

function readAddress(text: string): AddressBlock | undefined {
  if (isIPv4(text)) return blockAround(BigInt(readIPv4(text)), 32, 32);
  if (!isIPv6(text) || text.includes('%')) return undefined;
  const [head = '', tail = ''] = text.split('::').map(hexOfGroups);
  return blockAround(BigInt(`0x${head}${tail.padStart(32 - head.length, '0')}`), 128, 128);
}

export function blockAround(address: bigint, bits: 32 | 128, prefixLength: number): AddressBlock {
  const hostMask = (1n << BigInt(bits - prefixLength)) - 1n;
  return { bits, first: address & ~hostMask, last: address | hostMask };
}

function unmapped(block: AddressBlock): AddressBlock {
  if (block.first >> 32n !== MAPPED_PREFIX) return block;
  return { bits: 32, first: BigInt.asUintN(32, block.first), last: BigInt.asUintN(32, block.last) };
}

export function asIPv6(block: AddressBlock): AddressBlock {
  const prefix = block.bits === 32 ? MAPPED_PREFIX << 32n : 0n;
  return { bits: 128, first: prefix | block.first, last: prefix | block.last };
}

export function parseAddress(text: string): AddressBlock | undefined {
  const address = readAddress(text);
  return address && unmapped(address);
}

export function parseCidr(text: string): AddressBlock | undefined {
  const [, host = '', prefixLength] = /^([^/]*)\/(\d+)$/.exec(text) ?? [];
  const address = readAddress(host);
  if (!address || Number(prefixLength) > address.bits) return undefined;
  return unmapped(blockAround(address.first, address.bits, Number(prefixLength)));
}

export function formatCidr(block: AddressBlock): string {
  const { bits, first, last } = unmapped(block);
  return `${formatAddress(first, bits)}/${bits + 1 - (last - first + 1n).toString(2).length}`;
}

export function contains(outer: AddressBlock, inner: AddressBlock): boolean {
  return outer.bits === inner.bits && outer.first <= inner.first && inner.last <= outer.last;
}

/** The shortest usual spelling. */
export function formatAddress(address: bigint, bits: number): string {
  if (bits === 32 || address >> 32n === MAPPED_PREFIX) {
    const low = Number(BigInt.asUintN(32, address));
    return `${low >>> 24}.${(low >>> 16) & 255}.${(low >>> 8) & 255}.${low & 255}`;
  }
  const groups = address.toString(16).padStart(32, '0').match(/.{4}/g)!;
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** `bytes` has 4 or 16 of them. */
export function formatAddressBytes(bytes: Buffer): string {
  return formatAddress(BigInt(`0x${bytes.toString('hex')}`), bytes.length * 8);
}
