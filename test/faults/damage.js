const PIECES = [
  ...String.raw`{ } [ ] ( ) , : . * ? - + / \ " ' % %ff %00 # | & ! = @ $ < {{ }} \u \ud800 .. 0 -1 1e999 null __proto__ é 😀`.split(
    ' ',
  ),
  ' ',
  '\n',
  '\r',
  '\t',
  '\0',
  '\ufeff',
  '9'.repeat(30),
];
const BYTES = [0, 1, 0x30, 0x7f, 0x80, 0x81, 0x84, 0xff];

/** `items` with a few runs cut out, repeated or replaced, and now and then cut short. */
function damage(random, items, anyItem) {
  let damaged = items;
  random.times(1 + random.below(3), () => {
    const at = random.below(damaged.length + 1);
    const run = damaged.slice(at, at + 1 + random.below(8));
    damaged = random.pick([
      () => damaged.toSpliced(at, run.length),
      () => damaged.toSpliced(at, 0, ...random.times(random.pick([1, 2, 40]), () => run).flat()),
      () => damaged.toSpliced(at, 0, anyItem()),
      () => damaged.toSpliced(at, 1, anyItem()),
      () => damaged.toSpliced(at, 1, anyItem()),
    ])();
  });
  return random.chance(0.05) ? damaged.slice(0, random.below(damaged.length)) : damaged;
}

export const damageText = (random, text) => damage(random, [...text], () => random.pick(PIECES)).join('');

const anyByte = (random) => (random.chance(0.5) ? random.pick(BYTES) : random.below(256));

/** Mostly keeps the length, since a binary format would refuse most other damage at once. */
export function damageBytes(random, bytes) {
  if (bytes.length < 10_000 && random.chance(0.2))
    return Buffer.from(damage(random, [...bytes], () => anyByte(random)));
  const damaged = Buffer.from(bytes);
  random.times(1 + random.below(2), () => (damaged[random.below(bytes.length)] = anyByte(random)));
  return damaged;
}

const ODD_VALUES = [null, true, -1, 0.5, 2 ** 63, '', '__proto__', '\0', '\ud800', [], [null], [[]], {}];

/** A JSON value with one part replaced, damaged or left out. */
export function damageValue(random, value) {
  if (typeof value === 'string' && random.chance(0.6)) return damageText(random, value);
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (entries.length === 0 || random.chance(0.1)) return random.pick(ODD_VALUES);
  const at = random.below(entries.length);
  const [key, item] = entries[at];
  const replacements = random.pick([
    [],
    [[damageText(random, key), item]],
    ...random.times(6, () => undefined),
  ]) ?? [[key, damageValue(random, item)]];
  const damaged = entries.toSpliced(at, 1, ...replacements);
  return Array.isArray(value) ? damaged.map(([, kept]) => kept) : Object.fromEntries(damaged);
}
