import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';

/**
 * Whether a browser sent this request for a page that this server did not serve. `hasCredentials` says that the
 * server asks for some, which a browser sends only to the name that they were given for.
 */
export function isFromForeignPage(
  { origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders,
  hasCredentials: boolean,
): boolean {
  if (site !== undefined && site !== 'same-origin' && site !== 'none') return true;
  if (origin === undefined || (hasCredentials && site !== undefined)) return false;
  if (!URL.canParse(origin)) return true;
  const page = new URL(origin);
  // Anyone can point a name of their own at this address (DNS rebinding), so a matching name proves nothing.
  const isOurName = page.hostname === 'localhost' || isIP(page.hostname.replace(/^\[|\]$/g, '')) !== 0;
  return !(isOurName || hasCredentials) || page.host !== host?.toLowerCase();
}
