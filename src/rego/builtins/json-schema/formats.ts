import { isIPv4, isIPv6 } from 'node:net';
import type { BuiltinContext } from '../../runtime/context.js';
import { parseUrl } from '../encoding/url.js';
import { compilePattern } from '../regex/pattern.js';
import { succeeds } from '../succeeds.js';

type FormatCheck = (text: string, context: BuiltinContext) => boolean;

function isDate(text: string): boolean {
  const date = new Date(`${text}T00:00:00Z`);
  return (
    /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text)
  );
}

function isTime(text: string): boolean {
  return /^(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:[.,]\d+)?(?:Z|[+-](?:[01]\d|2[0-4]):(?:[0-5]\d|60))?$/.test(
    text,
  );
}

/** As in OPA, a date or a time alone will do. */
function isDateTime(text: string): boolean {
  const hasBoth = isDate(text.slice(0, 10)) && text[10] === 'T' && isTime(text.slice(11));
  return hasBoth ? /[Z+-]/.test(text.slice(11)) : isDate(text) || isTime(text);
}

function isHostName(text: string): boolean {
  return (
    text.length < 256 && text.split('.').every((label) => /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/i.test(label))
  );
}

function isDottedAtoms(text: string): boolean {
  return text.split('.').every((atom) => /^[^\0- "(),:;<>@[\\\]\x7f]+$/.test(atom));
}

/** A mailbox, alone or as `Name <mailbox>`. */
function isEmail(text: string): boolean {
  const mailbox = /^[^<>@]*<([^<>]*)>$/.exec(text.trim())?.[1] ?? text.trim();
  const at = mailbox.lastIndexOf('@');
  const [user, domain] = [mailbox.slice(0, at), mailbox.slice(at + 1)];
  const isLiteral = domain.startsWith('[') && domain.endsWith(']') && isIPv4(domain.slice(1, -1));
  const isQuoted = /^"[^"\\\r\n]+"$/.test(user.replace(/\\./g, 'x'));
  return at > 0 && (isDottedAtoms(user) || isQuoted) && (isDottedAtoms(domain) || isLiteral);
}

function isUriReference(text: string): boolean {
  return !text.includes('\\') && succeeds(() => parseUrl(text));
}

function isUri(text: string): boolean {
  return isUriReference(text) && parseUrl(text).scheme !== '';
}

function isJsonPointer(text: string): boolean {
  return text === '' || (text.startsWith('/') && !/~(?![01])/.test(text));
}

function isRelativeJsonPointer(text: string): boolean {
  const rest = text.replace(/^(?:0|[1-9]\d*)/, '');
  return rest !== text && (rest === '#' || isJsonPointer(rest));
}

/** Any other format accepts everything. Each of these takes linear time. */
export const FORMATS: ReadonlyMap<string, FormatCheck> = new Map<string, FormatCheck>([
  ['date', isDate],
  ['time', isTime],
  ['date-time', isDateTime],
  ['hostname', isHostName],
  ['email', isEmail],
  ['idn-email', isEmail],
  ['ipv4', (text) => isIPv4(text) || (isIPv6(text) && text.includes('.') && !text.includes('%'))],
  ['ipv6', (text) => isIPv6(text) && !text.includes('%')],
  ['uri', isUri],
  ['iri', isUri],
  ['uri-reference', isUriReference],
  ['iri-reference', isUriReference],
  [
    'uri-template',
    (text) =>
      isUriReference(text) && parseUrl(text).path.lastIndexOf('{') <= parseUrl(text).path.lastIndexOf('}'),
  ],
  ['uuid', (text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)],
  ['regex', (text, context) => succeeds(() => compilePattern(context, text).validate(context))],
  ['json-pointer', isJsonPointer],
  ['relative-json-pointer', isRelativeJsonPointer],
]);
