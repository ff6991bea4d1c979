import { show } from '../../core/errors.js';
import { MAX_TARGET_LENGTH } from '../../core/limits.js';
import { CODE_FENCE } from './layout.js';
import { refusal } from './options.js';

/** Before a cell, it keeps a spreadsheet from running it and this reader from cleaning or refusing it. */
const MARK = "'";
const FORMULA = /^[=+\-@＝＋－＠]/;
const TEXT_FORMULA = /^="([^"]*)"$/;
const PADDING = /[\s\u200b\u200e\u200f\u202a-\u202e\u2060]/;
const LONG_NUMBER = /^\d{16,}$/;
/** A spreadsheet keeps 15 digits, and writes zeros for the rest. */
const ZERO_TAIL = /^\d{15}0+$/;
const LONG_ZERO_TAIL = /^\d{15}0{3,}$/;
const ROUNDED = 'looks rounded by a spreadsheet. Export the list again with that column formatted as text';
const DAMAGE: [sign: RegExp, problem: string][] = [
  [/^-?\d([.,]\d+)?E\+\d+$/i, ROUNDED],
  [/^#(N\/A|REF!|VALUE!|NAME\?|NUM!|NULL!|DIV\/0!|##+)$/, "is a spreadsheet's error. Correct the cell"],
  [/\ufffd/, 'lost a letter to a wrong encoding. Export the list again as UTF-8'],
  [/\p{Cc}/u, 'contains a line break or control character. Check the quotes and the encoding'],
];

/** The cell, before quoting, that `IdentifierReader` reads as exactly this identifier. */
export function cellFor(identifier: string): string {
  return needsMark(identifier) ? MARK + identifier : identifier;
}

/** Turns the identifier cells of one file into identifiers. */
export class IdentifierReader {
  #composedLine: number | undefined;
  #rounded: { value: string; line: number } | undefined;
  #hasExactLongNumber = false;

  read(cell: string, line: number): string {
    const marked = cell.startsWith(MARK) && needsMark(cell.slice(1));
    const identifier = marked ? cell.slice(1) : this.#clean(cell, line);
    if (identifier === '') throw refusal(line, 'the identifier is missing. Fill it in, or delete the row.');
    if (identifier.includes('\0')) {
      throw refusal(line, `${show(identifier)} contains a NUL character. Save the file as UTF-8 text.`);
    }
    if (
      identifier.length > MAX_TARGET_LENGTH &&
      (identifier.length > 2 * MAX_TARGET_LENGTH || [...identifier].length > MAX_TARGET_LENGTH)
    ) {
      throw refusal(
        line,
        `${show(identifier)} is longer than ${MAX_TARGET_LENGTH} characters. Put one identifier a line.`,
      );
    }
    return identifier;
  }

  /** Judges what only the whole file can show. */
  finish(notes: string[]): void {
    if (this.#rounded && !this.#hasExactLongNumber) throw damaged(this.#rounded.value, this.#rounded.line, ROUNDED);
    if (this.#composedLine === undefined) return;
    notes.push(
      `Joined accents to their letters (Unicode NFC), first on line ${this.#composedLine}. ` +
        'An apostrophe before such an identifier keeps it as written.',
    );
  }

  #clean(cell: string, line: number): string {
    const text = unpadded(TEXT_FORMULA.exec(cell)?.[1] ?? cell);
    const problem = problemOf(text);
    if (problem && !text.includes('\0')) throw damaged(text, line, problem);
    if (LONG_NUMBER.test(text)) {
      if (!ZERO_TAIL.test(text)) this.#hasExactLongNumber = true;
      else if (LONG_ZERO_TAIL.test(text)) this.#rounded ??= { value: text, line };
    }
    const composed = text.normalize();
    if (composed !== text) this.#composedLine ??= line;
    return composed;
  }
}

/** Refuses the two cells into which a decimal comma splits a rounded number, such as 1,23457E+17. */
export function checkNotSplitNumber(values: string[], line: number): void {
  if (problemOf(values.join()) === ROUNDED) throw damaged(values.join(), line, ROUNDED);
}

/** Only these are marked, so an apostrophe that belongs to a name, as in 't Hart, needs no escape. */
function needsMark(identifier: string): boolean {
  const text = identifier.replace(/^'+/, '');
  return (
    FORMULA.test(text) ||
    LONG_ZERO_TAIL.test(text) ||
    CODE_FENCE.test(text) ||
    problemOf(text) !== undefined ||
    unpadded(text).normalize() !== text
  );
}

function problemOf(text: string): string | undefined {
  return DAMAGE.find(([sign]) => sign.test(text))?.[1];
}

function unpadded(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && PADDING.test(text[start]!)) start++;
  while (start < end && PADDING.test(text[end - 1]!)) end--;
  return text.slice(start, end);
}

function damaged(value: string, line: number, problem: string): Error {
  return refusal(line, `${show(value)} ${problem}. If it really is the identifier, put an apostrophe (') before it.`);
}
