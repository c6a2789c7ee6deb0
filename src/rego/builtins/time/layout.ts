import { CompileCache } from '../compile-cache.js';

export const RFC3339 = '2006-01-02T15:04:05Z07:00';
export const RFC3339_NANO = '2006-01-02T15:04:05.999999999Z07:00';

const NAMED_LAYOUTS = new Map(
  Object.entries({
    ANSIC: 'Mon Jan _2 15:04:05 2006',
    UnixDate: 'Mon Jan _2 15:04:05 MST 2006',
    RubyDate: 'Mon Jan 02 15:04:05 -0700 2006',
    RFC822: '02 Jan 06 15:04 MST',
    RFC822Z: '02 Jan 06 15:04 -0700',
    RFC850: 'Monday, 02-Jan-06 15:04:05 MST',
    RFC1123: 'Mon, 02 Jan 2006 15:04:05 MST',
    RFC1123Z: 'Mon, 02 Jan 2006 15:04:05 -0700',
    RFC3339,
    RFC3339Nano: RFC3339_NANO,
  }),
);

const ELEMENT =
  /(January|Monday|(?:Jan|Mon)(?![a-z])|MST|002|0[1-6]|15|2006|__2|_2(?!006)|[1-5]|PM|pm|[-Z]07(?::00:00|0000|:00|00)?|[.,](?:0+|9+)(?!\d))/;
const layouts = new CompileCache<readonly string[]>();

export function resolveLayout(nameOrLayout: string): string {
  return NAMED_LAYOUTS.get(nameOrLayout) ?? nameOrLayout;
}

/** Literal text and the parts of Go's reference time by turns, starting and ending with literal text. */
export function splitLayout(layout: string): readonly string[] {
  return layouts.get(layout) ?? layouts.add(layout, layout.split(ELEMENT));
}

export function isFraction(element: string): boolean {
  return element[0] === '.' || element[0] === ',';
}
