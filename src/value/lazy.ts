import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a package at its first use, so that start-up does not pay for it. */
export function lazyPackage<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => (loaded ??= require(name) as Exports);
}
