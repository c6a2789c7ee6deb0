import { type Bytes, join, Op, Reader, sized, unsigned } from './encoding.js';

const Section = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  global: 6,
  export: 7,
  code: 10,
  data: 11,
} as const;
export const Kind = { function: 0, memory: 2, global: 3 } as const;

export const PAGE_BYTES = 2 ** 16;

const HEADER_BYTES = 8;
const FUNCTION_NAMES = 1;

/** A valid module, taken apart just enough to change bodies and to append. Nothing in it changes its index. */
export class ModuleFile {
  /** Function indexes, by the name of the import. */
  readonly imports = new Map<string, number>();
  /** Function indexes, by the name in the name section. */
  readonly functions = new Map<string, number>();
  /** The bodies of the functions that follow the imported ones. */
  readonly bodies: Uint8Array[];
  /** Enough to start with. OPA may declare less than its own data segments need. */
  initialPages = 0;
  readonly #header: Uint8Array;
  readonly #sections = new Map<number, Uint8Array>();
  readonly #parameterCounts: number[];
  readonly #types: number[];

  constructor(bytes: Uint8Array) {
    this.#header = bytes.subarray(0, HEADER_BYTES);
    for (const reader = new Reader(bytes.subarray(HEADER_BYTES)); !reader.isDone;) {
      const id = reader.byte();
      if (id === Section.custom) this.#readNames(new Reader(reader.sized()));
      else this.#sections.set(id, reader.sized());
    }
    this.#list(Section.import, (reader) => this.#readImport(reader));
    this.#parameterCounts = this.#list(Section.type, readParameterCount);
    this.#types = this.#list(Section.function, (reader) => reader.number());
    this.bodies = this.#list(Section.code, (reader) => reader.sized());
    for (const end of this.#list(Section.data, readSegmentEnd)) {
      this.initialPages = Math.max(this.initialPages, Math.ceil(end / PAGE_BYTES));
    }
  }

  functionNamed(name: string): number {
    const index = this.functions.get(name);
    if (index === undefined) throw new RangeError(`it has no function named ${name}`);
    return index;
  }

  parameterCount(index: number): number {
    return this.#parameterCounts[this.#types[index - this.imports.size]!]!;
  }

  /** Adds a function with the type of the function `like`, and gives its index. */
  addFunction(like: number, body: Bytes): number {
    this.#append(Section.function, unsigned(this.#types[like - this.imports.size]!));
    return this.imports.size + this.bodies.push(join([body])) - 1;
  }

  addGlobal(definition: Bytes): number {
    return this.#append(Section.global, definition);
  }

  addExport(name: string, kind: number, index: number): void {
    this.#append(Section.export, join([sized(Buffer.from(name)), [kind], unsigned(index)]));
  }

  /** Leaves out names and other custom sections. */
  toBytes(): Uint8Array {
    this.#sections.set(Section.code, join([unsigned(this.bodies.length), ...this.bodies.map(sized)]));
    return join([this.#header, ...[...this.#sections].flatMap(([id, body]) => [[id], sized(body)])]);
  }

  #list<Item>(id: number, readItem: (reader: Reader) => Item): Item[] {
    const reader = new Reader(this.#sections.get(id) ?? Uint8Array.of(0));
    return reader.list(() => readItem(reader));
  }

  #append(id: number, item: Bytes): number {
    const section = this.#sections.get(id);
    if (!section) throw new RangeError(`section ${id} is missing`);
    const reader = new Reader(section);
    const count = reader.number();
    this.#sections.set(id, join([unsigned(count + 1), section.subarray(reader.at), item]));
    return count;
  }

  #readImport(reader: Reader): void {
    const name = `${reader.name()}.${reader.name()}`;
    const kind = reader.byte();
    if (kind === Kind.function && !this.imports.has(name)) {
      this.imports.set(name, this.imports.size);
      reader.number();
    } else if (kind === Kind.memory) {
      const hasMaximum = reader.byte() & 1;
      this.initialPages = reader.number();
      if (hasMaximum) reader.number();
    } else throw new RangeError(`unexpected import ${name}`);
  }

  #readNames(section: Reader): void {
    if (section.name() !== 'name') return;
    while (!section.isDone) {
      const id = section.byte();
      const names = new Reader(section.sized());
      if (id !== FUNCTION_NAMES) continue;
      for (const [index, name] of names.list(() => [names.number(), names.name()] as const)) {
        this.functions.set(name, index);
      }
    }
  }
}

function readSegmentEnd(reader: Reader): number {
  if (reader.byte() !== 0 || reader.byte() !== Op.i32Const)
    throw new RangeError('a data segment has no fixed place');
  const start = reader.number();
  reader.byte();
  return start + reader.sized().length;
}

function readParameterCount(reader: Reader): number {
  reader.byte();
  const parameters = reader.sized();
  reader.sized();
  return parameters.length;
}
