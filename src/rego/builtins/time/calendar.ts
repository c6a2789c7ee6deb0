export const NS_PER_SECOND = 1_000_000_000n;
export const SECONDS_PER_DAY = 86_400;
export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** A reading of a wall clock. Months and days count from 1. */
export interface CivilTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

export function civilTime(seconds: number): CivilTime {
  const date = new Date(seconds * 1000);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
  };
}

/** Days since the Unix epoch. Months and days out of range carry over. `NaN` if it is absurdly far. */
export function epochDay(year: number, month: number, day: number): number {
  // `Date.UTC` takes the years 0 to 99 for 1900 to 1999.
  const start = year >= 100 ? Date.UTC(year, month - 1) : new Date(0).setUTCFullYear(year, month - 1);
  return start / (1000 * SECONDS_PER_DAY) + day - 1;
}

export function epochSeconds({ year, month, day, hour, minute, second }: CivilTime): number {
  return epochDay(year, month, day) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
}

export function daysInMonth(year: number, month: number): number {
  return epochDay(year, month + 1, 1) - epochDay(year, month, 1);
}

export function weekdayOf({ year, month, day }: CivilTime): string {
  const thursday = 4;
  return WEEKDAYS.at((epochDay(year, month, day) + thursday) % 7)!;
}
