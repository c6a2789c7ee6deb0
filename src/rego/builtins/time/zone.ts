import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { CompileCache } from '../compile-cache.js';
import { SECONDS_PER_DAY } from './calendar.js';
import { abbreviateZone } from './zone-abbreviations.js';

/** Both methods take seconds since the Unix epoch. */
export interface Zone {
  /** Seconds east of UTC. */
  offsetAt(seconds: number): number;
  abbreviationAt(seconds: number): string;
}

export const UTC: Zone = { offsetAt: () => 0, abbreviationAt: () => 'UTC' };

const STEPS_TO_LOAD = 5000;
const OFFSET = /([-+\u2212])(\d\d):(\d\d)(?::(\d\d))?$/;
/** `Intl` also takes offsets, any letter case, and old names such as PST that the tz database lacks. */
const DATABASE_NAME = /^(?!SystemV)(?:[A-Z][\w+-]*(?:\/|$))+$/;
const LEGACY_NAME = /^(?!CET|EET|EST|GMT|HST|MET|MST|PRC|ROC|ROK|UCT|UTC|WET)[A-Z][A-Za-z]{2}$/;
const zones = new CompileCache<Zone>();

class NamedZone implements Zone {
  readonly name: string;
  readonly #offsets: Intl.DateTimeFormat;
  #longNames: Intl.DateTimeFormat | undefined;
  /** The day last asked about, and its offset unless that changes during the day. */
  #day = NaN;
  #offsetAllDay: number | undefined;

  /** With no name, the machine's own zone. Throws `RangeError` for an unknown one. */
  constructor(timeZone: string | undefined) {
    this.#offsets = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    this.name = this.#offsets.resolvedOptions().timeZone;
  }

  offsetAt(seconds: number): number {
    const day = Math.floor(seconds / SECONDS_PER_DAY);
    if (day !== this.#day) {
      const offset = this.#lookUp(day * SECONDS_PER_DAY);
      this.#offsetAllDay = offset === this.#lookUp((day + 1) * SECONDS_PER_DAY) ? offset : undefined;
      this.#day = day;
    }
    return this.#offsetAllDay ?? this.#lookUp(seconds);
  }

  abbreviationAt(seconds: number): string {
    this.#longNames ??= new Intl.DateTimeFormat('en-US', { timeZone: this.name, timeZoneName: 'long' });
    const longName = this.#longNames.formatToParts(seconds * 1000).at(-1)!.value;
    return abbreviateZone(this.name, longName, this.offsetAt(seconds));
  }

  #lookUp(seconds: number): number {
    const [, sign, hours = 0, minutes = 0, rest = 0] =
      OFFSET.exec(this.#offsets.format(seconds * 1000)) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(rest);
    return sign === '+' ? size : 0 - size;
  }
}

function findZone(name: string): Zone | undefined {
  if (name === 'Local') return new NamedZone(undefined);
  if (!DATABASE_NAME.test(name) || LEGACY_NAME.test(name)) return undefined;
  if (/^(?:Etc\/)?(?:GMT[-+]?0?|Greenwich)$/.test(name)) return { ...UTC, abbreviationAt: () => 'GMT' };
  try {
    const zone = new NamedZone(name);
    return zone.name !== name && zone.name.toLowerCase() === name.toLowerCase() ? undefined : zone;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function loadZone(context: BuiltinContext, name: string): Zone {
  if (name === '' || name === 'UTC') return UTC;
  const known = zones.get(name);
  if (known !== undefined) return known;
  if (/^[/\\]|\.\./.test(name)) throw new BuiltinError('time: invalid location name');
  context.spend(STEPS_TO_LOAD);
  const zone = findZone(name);
  if (zone === undefined) throw new BuiltinError(`unknown time zone ${name}`);
  return zones.add(name, zone);
}
