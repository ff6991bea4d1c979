import { Info } from 'luxon';

/** Which comes first in a date such as 01/02/2027. */
export type DateOrder = 'day-first' | 'month-first';

/** One way to read a written date. */
export interface DateReading {
  /** The date and time as written, in epoch milliseconds as if the zone were UTC. */
  wallClock: number;
  hasTime: boolean;
  /** Minutes east of UTC, if the text says. */
  offset?: number;
  /** The order that this reading takes for granted, if it matters. */
  order?: DateOrder;
}

const TIME = /(?:T|,? | at )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(.*)$/i;
const OFFSET = /^(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?(?: UTC)?)$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})(\d\d)(\d\d)$/;
/** 27-01-04 is left out: with hyphens, a short year is as often first as last. */
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|(?<!-)\d\d)$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>\p{L}+)\.?,?[-/ ]?(?<year>\d{4}|\d\d)$/iu;
const NAME_THEN_DAY = /^(?<month>\p{L}+)\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?<year>\d{4}|\d\d)$/iu;
const MONTH_LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];

/** Every real date that the text can mean: none, one, or the day-first and then the month-first one. */
export function readingsOf(written: string): DateReading[] {
  if (written.length > 80) return [];
  const text = written.trim().replace(/\s{2,}|[^\S ]/g, ' ');
  const clock = TIME.exec(text);
  const time = clock ? timeOfDay(clock) : { milliseconds: 0, offset: undefined };
  if (!time) return [];
  const readings: DateReading[] = [];
  for (const [year, month, day, order] of calendarDays(clock ? text.slice(0, clock.index) : text)) {
    const midnight = Date.UTC(year, month - 1, day);
    if (year < 1900 || month < 1 || month > 12 || new Date(midnight).getUTCDate() !== day) continue;
    readings.push({ wallClock: midnight + time.milliseconds, hasTime: clock !== null, offset: time.offset, order });
  }
  return readings;
}

/** Why a text with no reading is not a date, and what to write instead. */
export function whyNotADate(text: string): string {
  const cause = /^(\d{5}([.,]\d+)?|\d{10}|\d{13})$/.test(text.trim())
    ? 'is a serial number, not a date. In a spreadsheet, format the column as dates'
    : 'is not a date';
  return `${cause}. Write it like 2027-01-04, 2027-01-04 09:30 or 2027-01-04T09:30:00+01:00.`;
}

function calendarDays(text: string): [year: number, month: number, day: number, order?: DateOrder][] {
  const iso = YEAR_FIRST.exec(text);
  if (iso) return [[Number(iso[1] ?? iso[5]), Number(iso[3] ?? iso[6]), Number(iso[4] ?? iso[7])]];

  const numeric = YEAR_LAST.exec(text);
  if (numeric) {
    const [first, second, year] = [Number(numeric[1]), Number(numeric[3]), fullYear(numeric[4]!)];
    if (first === second) return [[year, first, second]];
    return [
      [year, second, first, 'day-first'],
      [year, first, second, 'month-first'],
    ];
  }

  const words = text.normalize().replace(WEEKDAY, '');
  const named = (DAY_THEN_NAME.exec(words) ?? NAME_THEN_DAY.exec(words))?.groups;
  return named ? [[fullYear(named.year!), monthNamed(named.month!), Number(named.day)]] : [];
}

function timeOfDay(clock: RegExpExecArray): { milliseconds: number; offset: number | undefined } | undefined {
  const [, hours, minutes, seconds = '0', fraction = '', half, zone] = clock;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const milliseconds =
    ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
  if (!zone) return { milliseconds, offset: undefined };
  const offset = OFFSET.exec(zone);
  if (!offset) return undefined;
  return {
    milliseconds,
    offset: (offset[1] === '-' ? -1 : 1) * (Number(offset[2] ?? 0) * 60 + Number(offset[3] ?? 0)),
  };
}

function fullYear(digits: string): number {
  const year = Number(digits);
  if (digits.length === 4) return year;
  return year + (year < 70 ? 2000 : 1900);
}

let months: Map<string, number> | undefined;

/** 1 to 12, or 0 for an unknown name. */
function monthNamed(name: string): number {
  months ??= new Map([
    ['sept', 9],
    ['mrz', 3],
    ...MONTH_LANGUAGES.flatMap((locale) => [Info.months('long', { locale }), Info.months('short', { locale })]).flatMap(
      (names) => names.map((month, index) => [month.toLowerCase().replace('.', ''), index + 1] as const),
    ),
  ]);
  return months.get(name.toLowerCase()) ?? 0;
}
