import { BuiltinError } from '../builtin.js';

export const Tag = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  objectId: 0x06,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
} as const;

/** The tag of `[number]` on a primitive value, and on one that holds others. */
export const primitiveTag = (number: number): number => 0x80 + number;
export const constructedTag = (number: number): number => 0xa0 + number;

export function malformed(what: string): BuiltinError {
  return new BuiltinError(`x509: malformed ${what}`);
}

const MAX_OBJECT_ID_BYTES = 128;

/**
 * One value in DER. A certificate has a single valid encoding, and its signature covers the bytes, so the
 * other spellings that BER allows are refused.
 */
export class Der {
  readonly tag: number;
  /** With the tag and the length. */
  readonly raw: Buffer;
  readonly content: Buffer;
  readonly #what: string;

  /** Reads the value that `bytes` starts with. `what` names it, and its parts, in errors. */
  constructor(bytes: Buffer, what: string) {
    const [tag, lengthByte] = bytes;
    if (tag === undefined || lengthByte === undefined || (tag & 0x1f) === 0x1f) throw malformed(what);
    let start = 2;
    let length = lengthByte;
    if (lengthByte >= 0x80) {
      const size = lengthByte - 0x80;
      start += size;
      if (size < 1 || size > 4 || bytes.length < start || bytes[2] === 0) throw malformed(what);
      length = bytes.readUIntBE(2, size);
      if (length < 0x80) throw malformed(what);
    }
    if (start + length > bytes.length) throw malformed(what);
    this.tag = tag;
    this.raw = bytes.subarray(0, start + length);
    this.content = this.raw.subarray(start);
    this.#what = what;
  }

  children(tag: number = Tag.sequence): Der[] {
    return readAll(this.bytes(tag), this.#what);
  }

  /** The children of a sequence that must have at least `count`. */
  fields<Count extends 1 | 2 | 3 | 6>(count: Count): [...Tuple<Count>, ...Der[]] {
    const children = this.children();
    if (children.length < count) throw malformed(this.#what);
    return children as [...Tuple<Count>, ...Der[]];
  }

  /** The value inside an explicit tag, or inside an octet string. */
  inner(): Der {
    return new Der(this.content, this.#what);
  }

  bytes(tag: number = Tag.octetString): Buffer {
    if (this.tag !== tag) throw malformed(this.#what);
    return this.content;
  }

  boolean(): boolean {
    const hex = this.bytes(Tag.boolean).toString('hex');
    if (hex !== 'ff' && hex !== '00') throw malformed(this.#what);
    return hex === 'ff';
  }

  integer(tag: number = Tag.integer): bigint {
    const hex = this.bytes(tag).toString('hex');
    if (/^(?:$|00[0-7]|ff[89a-f])/.test(hex)) throw malformed(this.#what);
    return BigInt.asIntN(hex.length * 4, BigInt(`0x${hex}`));
  }

  /** An integer that counts something. */
  count(tag: number = Tag.integer): number {
    const count = Number(this.integer(tag));
    if (count < 0 || !Number.isSafeInteger(count)) throw malformed(this.#what);
    return count;
  }

  bits(): Buffer {
    const bytes = this.bytes(Tag.bitString);
    const unused = bytes[0] ?? 8;
    if (unused > 7 || (bytes.at(-1)! & ((1 << unused) - 1)) !== 0) throw malformed(this.#what);
    return bytes.subarray(1);
  }

  /** In dotted form. */
  objectId(): string {
    const bytes = this.bytes(Tag.objectId);
    if ((bytes.at(-1) ?? 0x80) >= 0x80 || bytes.length > MAX_OBJECT_ID_BYTES) throw malformed(this.#what);
    const arcs: bigint[] = [];
    let arc = 0n;
    for (const byte of bytes) {
      if (arc === 0n && byte === 0x80) throw malformed(this.#what);
      arc = (arc << 7n) | BigInt(byte & 0x7f);
      if (byte >= 0x80) continue;
      if (arcs.length > 0) arcs.push(arc);
      else arcs.push(...(arc < 80n ? [arc / 40n, arc % 40n] : [2n, arc - 80n]));
      arc = 0n;
    }
    return arcs.join('.');
  }

  /** In RFC 3339 form. */
  time(): string {
    const isShort = this.tag === Tag.utcTime;
    const written = this.bytes(isShort ? Tag.utcTime : Tag.generalizedTime).toString('latin1');
    const century = isShort ? (written < '50' ? '20' : '19') : '';
    const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})$/.exec(century + written);
    if (!parts) throw malformed(this.#what);
    const [, year, month, day, hour, minute, second = '00', zone = ''] = parts;
    const local = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
    const time = local + zone.replace(/\d\d/, '$&:');
    // A day that the month lacks would roll over into the next.
    if (Number.isNaN(Date.parse(time)) || !new Date(`${local}Z`).toISOString().startsWith(local))
      throw malformed(this.#what);
    return time;
  }
}

type Tuple<Count extends number, Items extends Der[] = []> = Items['length'] extends Count
  ? Items
  : Tuple<Count, [...Items, Der]>;

export function readAll(bytes: Buffer, what: string): Der[] {
  const values: Der[] = [];
  for (let at = 0; at < bytes.length; at += values.at(-1)!.raw.length)
    values.push(new Der(bytes.subarray(at), what));
  return values;
}

export function withTag(values: readonly Der[], tag: number): Der | undefined {
  return values.find((value) => value.tag === tag);
}
