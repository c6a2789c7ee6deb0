import { VARIABLE_PREFIX } from '../../settings/setting.js';
import type { PlainObject } from '../../value/value.js';
import { VERSION } from '../../value/version.js';

/** Variables that Node.js or the PostgreSQL client reads credentials from on our behalf. */
const CREDENTIAL_VARIABLE = /^(PGPASSWORD|PGSSLPASSWORD|OTEL_EXPORTER_\w*HEADERS)$/;

/** What `opa.runtime()` gives: the environment less our settings, and less any variable that holds a secret. */
export function runtimeInfo(
  environment: NodeJS.ProcessEnv,
  secrets: readonly string[],
  config?: PlainObject,
): PlainObject {
  const visible = Object.entries(environment).filter(
    ([name, value = '']) =>
      !name.toUpperCase().startsWith(VARIABLE_PREFIX) &&
      !CREDENTIAL_VARIABLE.test(name) &&
      !secrets.some((secret) => secret !== '' && value.includes(secret)),
  );
  return {
    commit: '',
    ...(config && { config }),
    env: Object.fromEntries(visible) as PlainObject,
    version: VERSION,
  };
}
