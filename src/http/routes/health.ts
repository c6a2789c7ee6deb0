import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { askOwnPolicy } from '../../decision/own-policy.js';
import { describePath } from '../../rego/check/rule-tree.js';
import { PosternError } from '../../value/errors.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';
import { storeHealth } from '../store-health.js';
import { isOn, parametersOf, redirectFor, splitTarget } from '../target.js';

/** Nothing listens until the files are loaded, so only downloaded bundles and the store can keep a server from being ready. */
export async function healthRoutes(app: FastifyInstance, { state, monitor }: Services): Promise<void> {
  function unreadiness(parameters: URLSearchParams): string | undefined {
    const late = state.remoteBundles.statuses.filter((status) => !status.last_successful_activation);
    if ((isOn(parameters, 'bundles') || isOn(parameters, 'bundle')) && late.length > 0)
      return `one or more bundles are not activated: ${late
        .map(({ name }) => name)
        .toSorted()
        .join(', ')}`;
    if (isOn(parameters, 'plugins') && !arePluginsUp(parameters.getAll('exclude-plugin')))
      return 'one or more plugins are not up';
    return undefined;
  }

  function arePluginsUp(excluded: readonly string[]): boolean {
    return Object.entries(monitor.pluginStates()).every(
      ([name, value]) => value === 'OK' || excluded.includes(name),
    );
  }

  async function faultOfRule(path: readonly string[]): Promise<string | undefined> {
    const input = { plugins_ready: arePluginsUp([]), plugin_state: monitor.pluginStates() };
    try {
      const { result } = await askOwnPolicy(state.current, path, input);
      const fault = result === undefined ? 'was undefined' : 'returned unexpected value';
      return result === true ? undefined : `health check (${describePath('data', path)}) ${fault}`;
    } catch (error) {
      if (error instanceof PosternError) return error.message;
      throw error;
    }
  }

  function checkServer({ url }: FastifyRequest, reply: FastifyReply): void {
    const parameters = parametersOf(url);
    const error = unreadiness(parameters);
    const health = error ? { error } : storeHealth(state.holder, isOn(parameters, 'store'));
    sendJson(reply.preventCache().code(health.error ? 500 : 200), health);
  }

  async function checkRule({ url }: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const redirect = redirectFor(url);
    if (redirect) return reply.redirect(redirect.location, redirect.status);
    const rule = splitTarget(url).path.split('/').slice(2).map(decodeURIComponent);
    const error = await faultOfRule(['system', 'health', ...rule]);
    sendJson(reply.preventCache().code(error ? 500 : 200), error ? { error } : {});
    return reply;
  }

  for (const [url, handler] of Object.entries({
    '/health': checkServer,
    '/healthz': checkServer,
    '/health/*': checkRule,
  }))
    app.route({ method: ['GET', 'HEAD'], url, config: { action: 'public' }, handler });
}
