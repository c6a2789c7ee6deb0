import { objectEntries } from '../../../value/object.js';
import { RegoSet } from '../../../value/rego-set.js';
import { isObject, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { type Builtin, BuiltinError, type BuiltinFamily, type Specializer } from '../builtin.js';
import { stringOperand } from '../operands.js';
import {
  type AddressBlock,
  asIPv6,
  blockAround,
  contains,
  formatAddress,
  formatCidr,
  parseAddress,
  parseCidr,
} from './address.js';

const STEPS_PER_ADDRESS = 30;
const BYTES_PER_ADDRESS = 128;

function cidr(text: string): AddressBlock {
  const block = parseCidr(text);
  if (!block) throw new BuiltinError(`invalid CIDR address: ${text}`);
  return block;
}

function addressOrCidr(text: string): AddressBlock {
  const block = text.includes('/') ? parseCidr(text) : parseAddress(text);
  if (!block) throw new BuiltinError(`not a valid textual representation of an IP address or CIDR: ${text}`);
  return block;
}

// OPA calls either operand the first when its type is wrong.
const cidrContains: Builtin = (_context, outer, inner) =>
  contains(cidr(stringOperand(outer, 1)), addressOrCidr(stringOperand(inner, 1)));

/** Each address of a `net.cidr_contains_matches` operand, after the key that stands for it in the result. */
function* candidates(operand: Value, position: number): Generator<[key: Value, address: Value]> {
  let entries: Iterable<readonly [Value, Value]> = [];
  if (typeof operand === 'string') entries = [[operand, operand]];
  else if (Array.isArray(operand)) entries = operand.entries();
  else if (operand instanceof RegoSet) entries = operand.sortedItems().map((item) => [item, item]);
  else if (isObject(operand)) entries = objectEntries(operand);
  for (const [key, item] of entries) {
    const address = Array.isArray(item) ? item[0] : typeof item === 'string' ? item : undefined;
    if (address === undefined)
      throw new BuiltinError(`operand ${position}: element must be string or non-empty array`);
    yield [key, address];
  }
}

function containsMatches(context: BuiltinContext, outers: Value, inners: Value): RegoSet {
  const matches = new RegoSet();
  for (const [outerKey, outer] of candidates(outers, 1)) {
    for (const [innerKey, inner] of candidates(inners, 2)) {
      context.spend(2 * STEPS_PER_ADDRESS);
      if (cidrContains(context, outer, inner)) matches.add([outerKey, innerKey]);
    }
  }
  return matches;
}

function expand(context: BuiltinContext, operand: Value): RegoSet {
  const { bits, first, last } = cidr(stringOperand(operand, 1));
  context.reserve(Number(last - first + 1n) * BYTES_PER_ADDRESS);
  const addresses = new RegoSet();
  for (let address = first; address <= last; address++) {
    context.spend(STEPS_PER_ADDRESS);
    addresses.add(formatAddress(address, bits));
  }
  return addresses;
}

interface Range extends AddressBlock {
  /** How to show a range that is merged with no other. */
  readonly text?: string;
}

/** A bare IPv4 address stands for its class A, B or C network. As in OPA, all are merged as IPv6. */
function rangeToMerge(item: Value): Range {
  if (typeof item !== 'string') throw new BuiltinError('element must be string');
  const address = parseAddress(item);
  if (!address) return asIPv6(cidr(item));
  if (address.bits === 128) throw new BuiltinError('IPv6 invalid: needs prefix length');
  const firstOctet = address.first >> 24n;
  const length = firstOctet < 128n ? 8 : firstOctet < 192n ? 16 : 24;
  return {
    ...asIPv6(blockAround(address.first, 32, length)),
    text: `${formatAddress(address.first, 32)}/${length}`,
  };
}

function joinNeighbours(ranges: Range[]): Range[] {
  const joined: Range[] = [];
  for (const range of ranges.toSorted((a, b) => Number(a.first - b.first))) {
    const { first, last } = joined.at(-1) ?? range;
    if (joined.length === 0 || range.first > last + 1n) joined.push(range);
    else joined[joined.length - 1] = { bits: 128, first, last: range.last > last ? range.last : last };
  }
  return joined;
}

/** The fewest CIDRs that cover exactly this range. */
function* cidrsOf({ first, last }: Range): Generator<string> {
  for (let start = first; start <= last;) {
    let hostBits = (last - start + 1n).toString(2).length - 1;
    while (BigInt.asUintN(hostBits, start) !== 0n) hostBits--;
    yield formatCidr(blockAround(start, 128, 128 - hostBits));
    start += 1n << BigInt(hostBits);
  }
}

function merge(context: BuiltinContext, operand: Value): RegoSet {
  const items = operand instanceof RegoSet ? operand.sortedItems() : operand;
  if (!Array.isArray(items)) throw new BuiltinError('operand must be an array');
  context.spend(items.length * 3 * STEPS_PER_ADDRESS);
  return RegoSet.from(
    joinNeighbours(items.map(rangeToMerge)).flatMap((range) => range.text ?? [...cidrsOf(range)]),
  );
}

export const cidrs: BuiltinFamily = {
  'net.cidr_contains': cidrContains,
  'net.cidr_overlap': cidrContains,
  'net.cidr_contains_matches': containsMatches,
  'net.cidr_expand': expand,
  'net.cidr_merge': merge,
  'net.cidr_is_valid': (_context, text) => typeof text === 'string' && parseCidr(text) !== undefined,
  'net.cidr_intersects'(_context, left, right) {
    const a = cidr(stringOperand(left, 1));
    const b = cidr(stringOperand(right, 1));
    return contains(a, b) || contains(b, a);
  },
};

export const cidrSpecializers: Readonly<Record<string, Specializer>> = {
  'net.cidr_contains'([constant]) {
    const outer = typeof constant === 'string' ? parseCidr(constant) : undefined;
    return outer && ((_context, _outer, inner) => contains(outer, addressOrCidr(stringOperand(inner, 1))));
  },
};
