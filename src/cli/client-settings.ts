import { type Declarations, SettingsError, type SettingType } from '../settings/setting.js';
import { mapOf, text } from '../settings/types.js';

const section = {
  unset: undefined,
  read(raw): string | undefined {
    const keys = mapOf(text('name')).read(raw);
    if ([...keys.keys()].some((key) => key !== 'actor'))
      throw new SettingsError('expected only the key actor');
    return keys.get('actor');
  },
} satisfies SettingType<string | undefined>;

/** For commands that ask a question. A server accepts them too, so that both can share a file and a shell. */
export const clientSettings = {
  cliActor: { name: 'cli-actor', type: text('name'), hidden: true, help: 'the default of --actor' },
  cliSectionActor: {
    name: 'cli',
    type: section,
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
