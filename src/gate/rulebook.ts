import { LRUCache } from 'lru-cache';
import type { Sandbox } from '../engines/isolation/sandbox.js';
import { CompileError } from '../rego/errors.js';
import { compareStrings } from '../value/compare.js';
import { GateError } from './errors.js';
import { Owners } from './owners.js';
import { GatePolicy } from './policy.js';
import type { Main, MainFiles } from './source.js';

/** All that one revision of `main` says about merges. */
interface Rulebook {
  /** Sorted by name. */
  readonly gates: readonly GatePolicy[];
  readonly owners: Owners;
}

interface Cached {
  readonly revision: string;
  readonly rulebook: Promise<Rulebook>;
}

// Rough weights, which `bench/gate-cache.js` holds against the heap.
const BYTES_PER_REPO = 2048;
const BYTES_PER_GATE = 32_768;
const BYTES_PER_GATE_CHARACTER = 100;
const BYTES_PER_OWNERS_FILE = 256;
const BYTES_PER_OWNERS_CHARACTER = 4;

/** The rulebook of each repository's latest `main`, for as many as fit. */
export class Rulebooks {
  readonly #cache: LRUCache<string, Cached>;
  readonly #sandbox: Sandbox;

  constructor(sandbox: Sandbox, maxBytes: number) {
    this.#sandbox = sandbox;
    this.#cache = new LRUCache({ maxSize: maxBytes });
  }

  /** Requests that arrive together share one reading. A failure is not kept. */
  of(repo: string, main: Main): Promise<Rulebook> {
    const cache = this.#cache;
    const known = cache.get(repo);
    if (known?.revision === main.revision) return known.rulebook;

    const read = async (): Promise<Rulebook> => {
      const files = await main.readFiles();
      // The library takes a new size only with a new value.
      if (cache.peek(repo) === entry)
        cache.set(repo, { ...entry }, { size: Math.min(weigh(files), cache.maxSize) });
      return compile(files, this.#sandbox);
    };
    const entry: Cached = { revision: main.revision, rulebook: read() };
    cache.set(repo, entry, { size: BYTES_PER_REPO });
    entry.rulebook.catch(() => cache.peek(repo)?.rulebook === entry.rulebook && cache.delete(repo));
    return entry.rulebook;
  }
}

function compile(files: MainFiles, sandbox: Sandbox): Rulebook {
  const owners = new Owners();
  for (const [path, content] of files.owners) owners.add(path, content);
  try {
    const gates = files.gates
      .toSorted((one, other) => compareStrings(one.name, other.name))
      .map((source) => new GatePolicy(source, sandbox))
      .toSorted((one, other) => compareStrings(one.name, other.name));
    return { gates, owners };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new GateError('policy_failed', `a gate on main does not compile: ${error.message}`);
  }
}

function weigh({ gates, owners }: MainFiles): number {
  let bytes = BYTES_PER_REPO;
  for (const { text } of gates) bytes += BYTES_PER_GATE + text.length * BYTES_PER_GATE_CHARACTER;
  for (const text of owners.values())
    bytes +=
      BYTES_PER_OWNERS_FILE + (typeof text === 'string' ? text.length * BYTES_PER_OWNERS_CHARACTER : 0);
  return bytes;
}
