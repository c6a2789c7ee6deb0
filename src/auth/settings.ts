import type { Declarations, SettingsOf } from '../settings/setting.js';
import { listOf, oneOf, text, toggle } from '../settings/types.js';

export const authSettings = {
  tokensFile: {
    name: 'tokens-file',
    type: text('file'),
    help: 'JSON or YAML that maps each actor to its bearer token',
  },
  delegates: {
    name: 'delegate',
    type: listOf(text('actor')),
    help: 'an actor that may ask on behalf of others',
  },
  unauthenticated: {
    name: 'unauthenticated',
    type: toggle,
    help: 'serve anyone who can connect, when there are no credentials',
  },
  authentication: {
    name: 'authentication',
    type: oneOf('token', 'off'),
    help: 'token requires --tokens-file; off is --unauthenticated',
  },
} satisfies Declarations;

export type AuthSettings = SettingsOf<typeof authSettings>;
