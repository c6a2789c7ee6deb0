import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const onPath = (name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));

/** The path of Chromium, if it is installed. */
export const chromium = [process.env.CHROMIUM_BIN ?? [], onPath('chromium')]
  .flat()
  .find((path) => existsSync(path));

const OFF_THE_NETWORK = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];
const PATIENCE_MS = 120_000;

export async function launchBrowser() {
  const playwright = await import('playwright-core');
  return playwright.chromium.launch({
    executablePath: chromium,
    args: OFF_THE_NETWORK,
    timeout: PATIENCE_MS,
  });
}

/** A page at a URL, and its `faults`: errors of scripts, breaches of its security policy, requests to other servers. */
export async function openPage(browser, url, options) {
  const page = await browser.newPage(options);
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (entry) => /Security Policy|Trusted/.test(entry.text()) && faults.push(entry.text()));
  page.on(
    'request',
    (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()),
  );
  page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  const reply = await page.goto(url);
  return { page, faults, status: reply.status() };
}
