import { section } from '../settings/section.js';
import type { Declarations } from '../settings/setting.js';
import { text } from '../settings/types.js';

/** For commands that ask a question. A server accepts them too, so that both can share a file and a shell. */
export const clientSettings = {
  cliActor: { name: 'cli-actor', type: text('name'), hidden: true, help: 'the default of --actor' },
  cliSection: {
    name: 'cli',
    type: section({ actor: text('name') }),
    fileOnly: true,
    hidden: true,
    help: 'cli.actor, as OmniGraph writes it',
  },
  cliToken: {
    name: 'cli-token',
    type: text('token'),
    secret: true,
    hidden: true,
    help: 'the default of --token',
  },
} satisfies Declarations;
