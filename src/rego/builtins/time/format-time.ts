import { type CivilTime, civilTime, epochDay, MONTHS, weekdayOf } from './calendar.js';
import { isFraction, splitLayout } from './layout.js';
import type { Zone } from './zone.js';

export interface Moment {
  /** Since the Unix epoch, rounded down. */
  readonly seconds: number;
  readonly nanoseconds: number;
  readonly zone: Zone;
}

export function wallClock({ seconds, zone }: Moment): CivilTime {
  return civilTime(seconds + zone.offsetAt(seconds));
}

function padded(number: number, width: number = 2, filler: string = '0'): string {
  return String(number).padStart(width, filler);
}

function dayOfYear({ year, month, day }: CivilTime): number {
  return epochDay(year, month, day) - epochDay(year, 1, 0);
}

const FIELDS = new Map<string, (time: CivilTime) => string | number>([
  ['2006', ({ year }) => year],
  ['06', ({ year }) => padded(year % 100)],
  ['January', ({ month }) => MONTHS[month - 1]!],
  ['Jan', ({ month }) => MONTHS[month - 1]!.slice(0, 3)],
  ['1', ({ month }) => month],
  ['01', ({ month }) => padded(month)],
  ['Monday', weekdayOf],
  ['Mon', (time) => weekdayOf(time).slice(0, 3)],
  ['2', ({ day }) => day],
  ['_2', ({ day }) => padded(day, 2, ' ')],
  ['02', ({ day }) => padded(day)],
  ['__2', (time) => padded(dayOfYear(time), 3, ' ')],
  ['002', (time) => padded(dayOfYear(time), 3)],
  ['15', ({ hour }) => padded(hour)],
  ['3', ({ hour }) => hour % 12 || 12],
  ['03', ({ hour }) => padded(hour % 12 || 12)],
  ['4', ({ minute }) => minute],
  ['04', ({ minute }) => padded(minute)],
  ['5', ({ second }) => second],
  ['05', ({ second }) => padded(second)],
  ['PM', ({ hour }) => (hour < 12 ? 'AM' : 'PM')],
  ['pm', ({ hour }) => (hour < 12 ? 'am' : 'pm')],
]);

function formatFraction(element: string, nanoseconds: number): string {
  const text = element[0] + padded(nanoseconds, 9).slice(0, element.length - 1);
  return element[1] === '9' ? text.replace(/[.,]?0*$/, '') : text;
}

function formatOffset(element: string, offset: number): string {
  if (offset === 0 && element[0] === 'Z') return 'Z';
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  return (offset < 0 ? '-' : '+') + element.slice(1).replace(/\d\d/g, () => padded(parts.shift()!));
}

export function formatTime(moment: Moment, layout: string): string {
  const { seconds, nanoseconds, zone } = moment;
  const time = wallClock(moment);
  let abbreviation: string | undefined;
  const formatElement = (element: string): string | number => {
    if (element === 'MST') return (abbreviation ??= zone.abbreviationAt(seconds));
    if (isFraction(element)) return formatFraction(element, nanoseconds);
    return FIELDS.get(element)?.(time) ?? formatOffset(element, zone.offsetAt(seconds));
  };
  return splitLayout(layout)
    .map((piece, at) => (at % 2 === 0 ? piece : formatElement(piece)))
    .join('');
}
