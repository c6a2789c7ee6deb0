import { formatAddress, formatAddressBytes, parseAddress } from '../net/address.js';
import { parseUrl } from '../encoding/url.js';
import type { Extensions } from './extensions.js';
import type { GeneralNames } from './names.js';

function isDomain(name: string): boolean {
  return name.split('.').every((label) => /^[!-~]+$/.test(label));
}

/** A constraint that starts with a dot covers only subdomains. */
function isWithinDomain(name: string, constraint: string): boolean {
  const [domain, suffix] = [name.toLowerCase(), constraint.toLowerCase()];
  return (
    suffix === '' || domain === suffix || domain.endsWith(suffix.startsWith('.') ? suffix : `.${suffix}`)
  );
}

function parentOf(domain: string): string {
  return domain.slice(domain.indexOf('.') + 1).toLowerCase();
}

/** A wildcard is excluded if any name that it stands for is. */
function touchesDomain(name: string, constraint: string): boolean {
  return (
    isWithinDomain(name, constraint) || (name.startsWith('*.') && parentOf(name) === parentOf(constraint))
  );
}

function mailboxOf(email: string): { user: string; domain: string } {
  const at = email.lastIndexOf('@');
  return { user: email.slice(0, Math.max(at, 0)), domain: email.slice(at + 1).toLowerCase() };
}

/** Quoted users are refused, since they could spell an excluded mailbox in another way. */
function isMailbox(email: string): boolean {
  const { user, domain } = mailboxOf(email);
  return /^[\w!#$%&'*+\-/=?^`{|}~.]+$/.test(user) && isDomain(domain);
}

function isWithinMailbox(email: string, constraint: string): boolean {
  const [name, limit] = [mailboxOf(email), mailboxOf(constraint)];
  if (!constraint.includes('@')) return isWithinDomain(name.domain, constraint);
  return name.user === limit.user && name.domain === limit.domain;
}

function isWithinRange(address: Buffer, range: Buffer): boolean {
  const mask = range.subarray(range.length / 2);
  return (
    address.length === mask.length && address.every((byte, at) => ((byte ^ range[at]!) & mask[at]!) === 0)
  );
}

/** Whether an authority's name constraints let it vouch for all of `names`. */
export function obeysNameConstraints(names: GeneralNames, { permitted, excluded }: Extensions): boolean {
  if (permitted.knownCount + excluded.knownCount === 0) return true;
  const hosts = names.uris.map((uri) => parseUrl(uri).hostname);
  const isNamedHost = (host: string): boolean => isDomain(host) && !host.includes(':') && !parseAddress(host);
  return (
    names.domains.every(isDomain) &&
    names.emails.every(isMailbox) &&
    hosts.every(isNamedHost) &&
    allAllowed(names.domains, permitted.domains, excluded.domains, isWithinDomain, touchesDomain) &&
    allAllowed(names.emails, permitted.emails, excluded.emails, isWithinMailbox) &&
    allAllowed(hosts, permitted.uris, excluded.uris, isWithinDomain) &&
    allAllowed(names.addresses, permitted.addresses, excluded.addresses, isWithinRange)
  );
}

function allAllowed<Name>(
  names: readonly Name[],
  permitted: readonly Name[],
  excluded: readonly Name[],
  isWithin: (name: Name, constraint: Name) => boolean,
  touches: (name: Name, constraint: Name) => boolean = isWithin,
): boolean {
  return names.every(
    (name) =>
      !excluded.some((constraint) => touches(name, constraint)) &&
      (permitted.length === 0 || permitted.some((constraint) => isWithin(name, constraint))),
  );
}

/** Only alternative names count, never the common name. */
export function namesHost(names: GeneralNames, host: string): boolean {
  const address = parseAddress(host.replace(/^\[(.*)\]$/, '$1'));
  if (address)
    return names.addresses.map(formatAddressBytes).includes(formatAddress(address.first, address.bits));
  const wanted = host.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const name = wanted.replace(/\.$/, '');
  const isHostName = name.split('.').every((label) => /^\w[\w-]*$/.test(label));
  const spellings = isHostName ? [name, name.replace(/^[^.]+\./, '*.')] : [wanted];
  return names.domains.some((domain) => spellings.includes(domain.toLowerCase()));
}
