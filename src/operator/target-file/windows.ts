import { show, ValidationError } from '../../core/errors.js';
import { checkTimeZone, dayOf, timeOf, whySkipped, type WindowEdge } from '../calendar.js';
import { readingsOf, whyNotADate, type DateOrder, type DateReading } from '../date-spelling.js';
import { nameOf, refusal, type TargetFileOptions, type TargetRow } from './options.js';

const NO_DATE = /^(|[-–—]|null|\\N|n\/a|none)$/i;
const NO_END = /^(never|infinity|9999-12-31.*)$/i;
const DAY_OR_MONTH_FIRST = /^\s*\d\d?[-/.]\s*\d/;
const DOTTED = /^\d+\./;
const CACHE_SIZE = 10_000;

/** Turns the date cells of one file into windows. One order of day and month holds for the whole file. */
export class WindowReader {
  readonly #options: TargetFileOptions;
  readonly #zone: string;
  readonly #times = { from: new Map<string, number>(), until: new Map<string, number>() };
  readonly #twoWay = new Set<string>();
  #order: DateOrder | undefined;
  /** The date that showed the order, unless an option gave it. */
  #witness: string | undefined;
  #usedZone = false;

  constructor(options: TargetFileOptions) {
    const { dateOrder } = options;
    if (dateOrder && dateOrder !== 'day-first' && dateOrder !== 'month-first') {
      throw new ValidationError('dateOrder', `${show(dateOrder)} is not a date order. Use day-first or month-first.`);
    }
    this.#options = options;
    this.#zone = checkTimeZone(options.timeZone);
    this.#order = dateOrder || undefined;
  }

  /** Takes the file's order from a date that can be read only one way, such as 31/03/2027. Says if it is known now. */
  learnOrder(text: string, line: number): boolean {
    if (this.#order) return true;
    if (!DAY_OR_MONTH_FIRST.test(text) || this.#twoWay.has(text)) return false;
    const [reading, other] = readingsOf(text);
    if (other && this.#twoWay.size < CACHE_SIZE) this.#twoWay.add(text);
    if (other || !reading?.order) return false;
    this.#order = reading.order;
    this.#witness = `${show(text)} on line ${line}`;
    return true;
  }

  /** Whether only a later row can tell how to read this date. */
  needsOrder(text: string, line: number): boolean {
    return !this.learnOrder(text, line) && this.#twoWay.has(text);
  }

  read(identifier: string, fromText: string, untilText: string, line: number): TargetRow {
    const from = this.#time(fromText.trim(), 'from', line);
    const until = this.#time(untilText.trim(), 'until', line);
    if (from === undefined) return until === undefined ? { identifier } : { identifier, until };
    if (until === undefined) return { identifier, from };
    if (from < until) return { identifier, from, until };
    throw refusal(line, `the end ${show(untilText)} is not after the start ${show(fromText)}. Correct one of them.`);
  }

  finish(notes: string[]): void {
    if (this.#witness) notes.push(`Read dates ${this.#order}, going by ${this.#witness}.`);
    if (this.#usedZone) notes.push(`Read dates in the time zone ${this.#zone}.`);
  }

  #time(text: string, edge: WindowEdge, line: number): number | undefined {
    const times = this.#times[edge];
    const known = times.get(text);
    if (known !== undefined) return known;
    if (NO_DATE.test(text) || (edge === 'until' && NO_END.test(text))) return undefined;
    const reading = this.#reading(text, line);
    const time = timeOf(reading, edge, this.#zone);
    if (time === undefined) throw refusal(line, `${show(text)} ${whySkipped(this.#zone)}`);
    this.#usedZone ||= reading.offset === undefined;
    if (times.size < CACHE_SIZE) times.set(text, time);
    return time;
  }

  #reading(text: string, line: number): DateReading {
    const readings = readingsOf(text);
    const [first, second] = readings;
    if (!first) throw refusal(line, `${show(text)} ${whyNotADate(text)}`);
    if (!first.order) return first;

    const option = nameOf('dateOrder', this.#options);
    if (!this.#order && second) {
      if (!DOTTED.test(text)) {
        const ways = `${dayOf(first)} or ${dayOf(second)}`;
        throw refusal(
          line,
          `${show(text)} reads two ways: ${ways}. Set ${option} to day-first or month-first.`,
          'dateOrder',
        );
      }
      this.#order = 'day-first';
      this.#witness = `the dots in ${show(text)} on line ${line}`;
    }
    const reading = readings.find(({ order }) => order === this.#order);
    if (reading) return reading;
    const problem = `${show(text)} is ${first.order}`;
    if (!this.#witness) throw refusal(line, `${problem}, but ${option} is ${this.#order}. Correct one.`, 'dateOrder');
    throw refusal(line, `${problem}, but ${this.#witness} is ${this.#order}. Write all dates like 2027-01-04.`);
  }
}
