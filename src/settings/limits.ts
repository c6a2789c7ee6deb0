import type { Declarations } from './setting.js';
import { integer } from './types.js';

/** Limits that hold in more than one part. */
export const limitSettings = {
  maxDepth: {
    name: 'max-depth',
    type: integer(1, 2000),
    default: '1000',
    help: 'deepest nesting of a JSON or YAML document',
  },
} satisfies Declarations;
