import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { urlToHttpOptions } from 'node:url';
import { Argument, type Command } from 'commander';
import { ROLES } from '../models/docstore/roles.js';
import { mergeSettings } from '../settings/merge.js';
import { messageOf, PosternError } from '../value/errors.js';
import { printLines } from './output.js';
import { runSettings } from './run-settings.js';

interface RolesOptions {
  readonly repo: string;
  readonly server: string;
  readonly token?: string;
}

interface Grant {
  readonly identity: string;
  readonly role: string;
}

const TIMEOUT_MS = 30_000;

const HELP = `
With no command, lists the roles.

Example:
  postern roles set bo@example.com writer --repo acme/docs --server http://localhost:8181`;

export function define(command: Command): void {
  const ask = (method: string, identity?: string, body?: object): Promise<unknown> =>
    askServer(command.opts(), method, identity, body);
  command
    .requiredOption('--repo <name>', 'the repository')
    .option('--server <url>', 'an http://, https:// or unix:/// URL', 'http://localhost:8181')
    .option('--token <token>', 'the bearer token of an admin (default: POSTERN_CLI_TOKEN)')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', HELP)
    .action(async () => printGrants(((await ask('GET')) as { roles: Grant[] }).roles));
  command
    .command('set')
    .description('give an identity a role')
    .addHelpText('after', '\nExample:\n  postern roles set bo@example.com writer --repo acme/docs')
    .argument('<identity>')
    .addArgument(new Argument('<role>').choices(ROLES))
    .action(async (identity: string, role: string) =>
      printGrants([(await ask('PUT', identity, { role })) as Grant]),
    );
  command
    .command('delete')
    .description("take an identity's role away")
    .addHelpText('after', '\nExample:\n  postern roles delete bo@example.com --repo acme/docs')
    .argument('<identity>')
    .action(async (identity: string) => void (await ask('DELETE', identity)));
}

function printGrants(grants: readonly Grant[]): void {
  const width = grants.reduce((widest, { identity }) => Math.max(widest, identity.length), 0);
  printLines(grants.map(({ identity, role }) => `${identity.padEnd(width)}  ${role}`));
}

async function askServer(
  options: RolesOptions,
  method: string,
  identity?: string,
  body?: object,
): Promise<unknown> {
  if (!/^(https?|unix):\/\//.test(options.server) || !URL.canParse(options.server))
    throw new PosternError('usage', '--server must be an http://, https:// or unix:/// URL');
  const url = new URL(options.server);
  const token = options.token ?? mergeSettings(runSettings, { environment: process.env }).cliToken;
  const rest = identity === undefined ? '' : `/${encodeURIComponent(identity)}`;
  const path = `/repos/${options.repo.split('/').map(encodeURIComponent).join('/')}/-/roles${rest}`;
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };

  const { status, document } = await exchange(url, { method, path, headers }, body).catch(
    (error: unknown) => {
      const fault = messageOf(error instanceof AggregateError ? error.errors[0] : error);
      throw new PosternError(
        'no_answer',
        `no answer from ${url.protocol}//${url.host || url.pathname}: ${fault}`,
      );
    },
  );
  if (status === 204 || (status === 200 && document)) return document;
  throw new PosternError(
    'refused',
    `the server answered ${status}: ${document?.message ?? 'is it Postern?'}`,
  );
}

async function exchange(
  url: URL,
  options: http.RequestOptions,
  body: object | undefined,
): Promise<{ status?: number; document?: { message?: string } }> {
  const target =
    url.protocol === 'unix:'
      ? { ...options, socketPath: decodeURIComponent(url.pathname) }
      : { ...urlToHttpOptions(url), ...options, path: url.pathname.replace(/\/+$/, '') + options.path };
  const transport = url.protocol === 'https:' ? https : http;
  const request = transport.request({ ...target, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const [reply] = (await once(request.end(body && JSON.stringify(body)), 'response')) as [
    http.IncomingMessage,
  ];
  const content = await text(reply);
  const isJson = reply.headers['content-type']?.includes('json');
  return { status: reply.statusCode, document: isJson ? JSON.parse(content) : undefined };
}
