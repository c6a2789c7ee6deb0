import type { Declarations } from '../../settings/setting.js';
import { listOf, text } from '../../settings/types.js';

export const shadowSettings = {
  shadowPaths: {
    name: 'shadow',
    type: listOf(text('path')),
    help: 'also put each question to these candidate policies, and log and count where they disagree',
  },
} satisfies Declarations;
