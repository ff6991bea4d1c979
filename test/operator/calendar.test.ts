import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import {
  addDuration,
  checkTimeZone,
  formatForInput,
  formatTime,
  parseEnd,
  parseStart,
} from '../../src/operator/calendar.js';

const BERLIN = 'Europe/Berlin';
const at = Date.parse;
const refusal = (input: string, message: RegExp) =>
  expect.objectContaining({ code: 'INVALID_INPUT', input, message: expect.stringMatching(message) });

describe('a time zone', () => {
  it('is UTC unless one is given', () => {
    expect([undefined, '', 'utc', ` ${BERLIN} `].map(checkTimeZone)).toEqual(['UTC', 'UTC', 'UTC', BERLIN]);
  });

  it.each(['Europe/Berlinn', 'BST', 'EST', 'local', '+02:00'])('is refused if it is %s', (zone) => {
    expect(() => parseStart('2027-01-04', zone)).toThrow(refusal('timeZone', /such as Europe\/Berlin/));
  });
});

describe('a start or an end', () => {
  it.each([
    '2027-01-31',
    '2027/1/31',
    '20270131',
    '31.01.2027',
    '31. 1. 2027',
    '1/31/2027',
    '1/31/27',
    '31-01-2027',
    '31 Jan 2027',
    '31-Jan-27',
    'January 31st, 2027',
    'Sunday, January 31, 2027',
    '31. Januar 2027',
    '31 janv. 2027',
  ])('runs from the beginning of %s, or through that day', (text) => {
    expect(parseStart(text, BERLIN)).toBe(at('2027-01-30T23:00Z'));
    expect(parseEnd(text, BERLIN)).toBe(at('2027-01-31T23:00Z'));
  });

  it.each([
    ['2027-01-31T09:30', '2027-01-31T08:30Z'],
    ['2027-01-31 00:00', '2027-01-30T23:00Z'],
    ['1/31/2027 12:05 AM', '2027-01-30T23:05Z'],
    ['Jan 31, 2027, 9:30\u202fPM', '2027-01-31T20:30Z'],
    ['2027-01-31T09:30:05.25Z', '2027-01-31T09:30:05.250Z'],
    ['2027-01-31 09:30:05.123456-03', '2027-01-31T12:30:05.123Z'],
    ['Sun, 31 Jan 2027 09:30:00 +0530', '2027-01-31T04:00Z'],
  ])('is exactly the time %s', (text, time) => {
    expect([parseStart(text, BERLIN), parseEnd(text, BERLIN)]).toEqual([at(time), at(time)]);
  });

  it.each(['', 'soon', '2027', '2027-02-29', '2027-13-01', '2027-01-04 25:00', '27-01-04', '2027-01-04 09:30 CST'])(
    'is refused if it is "%s"',
    (text) => expect(() => parseEnd(text)).toThrow(refusal('until', /is not a date\. Write it like/)),
  );

  it('is refused if it reads two ways', () => {
    expect(() => parseStart('01/02/2027')).toThrow(refusal('from', /2027-02-01 or 2027-01-02/));
  });

  it('is refused if the clocks skip it', () => {
    expect(() => parseStart('2027-03-28T02:30', BERLIN, 'ramp.at')).toThrow(refusal('ramp.at', /not exist in Europe/));
  });

  it('is the first of an hour that repeats', () => {
    expect(parseStart('2027-10-31T02:30', BERLIN)).toBe(at('2027-10-31T00:30Z'));
  });

  it('begins a day at the clock change where that skips midnight', () => {
    expect(parseStart('2018-11-04', 'America/Sao_Paulo')).toBe(at('2018-11-04T03:00Z'));
    expect(parseEnd('2018-11-03', 'America/Sao_Paulo')).toBe(at('2018-11-04T03:00Z'));
  });

  it('reads back from a form input as the earliest time with that local time', () => {
    const changes = fc.constantFrom<[string, string]>(
      [BERLIN, '2027-03-28'],
      [BERLIN, '2027-10-31'],
      ['America/Los_Angeles', '2027-11-07'],
      ['Australia/Lord_Howe', '2027-04-04'],
      ['Pacific/Auckland', '2027-09-26'],
      ['Asia/Kathmandu', '2027-01-01'],
    );
    const property = fc.property(changes, fc.integer({ min: -300, max: 300 }), ([zone, day], quarters) => {
      const time = at(day) + quarters * 900_000;
      const twins = DateTime.fromMillis(time, { zone }).getPossibleOffsets().map(Number);
      expect(parseStart(formatForInput(time, zone), zone)).toBe(Math.min(...twins));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('a duration', () => {
  it.each([
    ['1d', '2027-03-28T10:00Z'],
    ['24h', '2027-03-28T11:00Z'],
    ['2 Weeks', '2027-04-10T10:00Z'],
    ['1d 90m', '2027-03-28T11:30Z'],
    ['1mo', '2027-04-27T10:00Z'],
  ])('of %s counts calendar days and real hours across a clock change', (duration, end) => {
    expect(addDuration(at('2027-03-27T11:00Z'), duration, BERLIN)).toBe(at(end));
  });

  it.each(['', '30', '0d', '-1d', '1.5d', '1M', '1d1d', '3 moons', '999999999y'])(
    'is refused if it is "%s"',
    (text) => {
      expect(() => addDuration(0, text)).toThrow(refusal('for', /30d/));
    },
  );
});

describe('a formatted time', () => {
  it('shows its zone, and its seconds and offset only where they matter', () => {
    expect(formatTime(at('2027-01-04T00:00Z'))).toBe('2027-01-04 00:00 UTC');
    expect(formatTime(at('2027-01-04T00:00:05.250Z'), BERLIN)).toBe('2027-01-04 01:00:05 Europe/Berlin');
    expect(formatTime(at('2027-10-31T01:30Z'), BERLIN)).toBe('2027-10-31 02:30+01:00 Europe/Berlin');
    expect(formatForInput(at('2027-01-04T00:00Z'), BERLIN)).toBe('2027-01-04T01:00');
  });
});
