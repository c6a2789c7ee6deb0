import { Guard } from '#postern/auth/guard.js';
import { runSettings } from '#postern/cli/run-settings.js';
import { buildApp } from '#postern/http/app.js';
import { RequestMetrics } from '#postern/monitor/request-metrics.js';
import { mergeSettings } from '#postern/settings/merge.js';

/** The app with just enough behind it to declare its routes. */
export function unstartedApp() {
  const settings = { ...mergeSettings(runSettings), unauthenticated: true, requestLogLevel: 'off' };
  return buildApp({ settings, guard: new Guard(settings), requests: new RequestMetrics() });
}
