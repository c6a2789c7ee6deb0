// Shared with the browser, so it imports nothing.

/** The first of `total` names. */
export type Listing = { names: string[]; total: number };

export type Overview = {
  version: string;
  /** Of the store. */
  revision: number;
  routes: { path: string; engine: string; source?: string; shadowed_by?: string }[];
  bundles: { name: string; revision: string }[];
  /** Those that a rule, a model, a WASM module or an upstream server answers. */
  paths: Listing;
  modules: Listing;
  /** Cedar files and the branch policy. */
  model_files: Listing;
  /** The keys at the top of the data. */
  data: Listing;
  git_repos: Listing;
};
