/** Where each built-in model answers. */
export const MODEL_PATHS = {
  cascade: ['zddc', 'access'],
  forge: ['forge', 'access'],
  docstore: ['docstore', 'access'],
  omnigraph: ['omnigraph', 'access'],
  cedar: ['cedar', 'access'],
} as const;
