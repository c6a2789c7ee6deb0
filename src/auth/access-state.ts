import { SettingsError } from '../settings/setting.js';

export type AccessState = 'Open' | 'DefaultDeny' | 'PolicyEnabled';

interface AccessConfiguration {
  readonly hasCredentials: boolean;
  readonly hasAccessPolicy: boolean;
  /** Whether the operator asked, in so many words, to run without authentication. */
  readonly mayRunOpen: boolean;
}

/** Throws rather than run open by accident. */
export function classifyAccess({
  hasCredentials,
  hasAccessPolicy,
  mayRunOpen,
}: AccessConfiguration): AccessState {
  if (hasAccessPolicy) return 'PolicyEnabled';
  if (hasCredentials) return 'DefaultDeny';
  if (mayRunOpen) return 'Open';
  throw new SettingsError(
    'no credentials are configured, so anyone who can connect could use this server. ' +
      'Give --tokens-file, --jwks-url or --iap-audience, or accept that with --unauthenticated (POSTERN_UNAUTHENTICATED=1)',
  );
}
