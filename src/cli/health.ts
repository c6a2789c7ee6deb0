import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { Command } from 'commander';
import { type Address, describeAddress } from '../http/address.js';
import { messageOf, PosternError } from '../value/errors.js';
import { addFlags } from './flags.js';
import { readRunSettings, runSettings } from './run-settings.js';

const TIMEOUT_MS = 3000;

export function define(command: Command): void {
  const { addresses, configFile } = runSettings;
  const flags = addFlags(command, { addresses, configFile });
  command
    .addHelpText('after', '\nExample:\n  postern health --addr unix:///run/postern.sock')
    .action(async () => {
      const { settings } = readRunSettings(flags);
      for (const address of settings.addresses) await probe(address, settings.tlsCertFile !== undefined);
    });
}

async function probe(address: Address, hasCertificate: boolean): Promise<void> {
  const options = { path: '/healthz', agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
  try {
    const [response] = (await once(ask(address, options, hasCertificate), 'response')) as [
      http.IncomingMessage,
    ];
    response.resume();
    if (response.statusCode !== 200) throw new Error(`status ${response.statusCode}`);
  } catch (error) {
    // A server that asks for a client's certificate is up, and the probe has none to show.
    if ((error as NodeJS.ErrnoException).code === 'ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED') return;
    throw new PosternError('unhealthy', `${describeAddress(address)} is not healthy: ${messageOf(error)}`);
  }
}

function ask(address: Address, options: http.RequestOptions, hasCertificate: boolean): http.ClientRequest {
  if ('socketPath' in address) return http.get({ ...options, ...address });
  const target = { ...options, host: address.host || '127.0.0.1', port: address.port };
  if (address.scheme === 'http' || !hasCertificate) return http.get(target);
  // The certificate is for the name that clients use, not for this address, and the probe sends no secret.
  return https.get({ ...target, rejectUnauthorized: false });
}
