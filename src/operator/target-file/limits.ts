import { setImmediate as nextTurn } from 'node:timers/promises';
import { ValidationError } from '../../core/errors.js';
import { formatCount } from '../../core/limits.js';

export const MAX_FILE_BYTES = 200_000_000;
export const MAX_FILE_ROWS = 2_000_000;
/** The header has to stand within this many rows of the top. */
export const MAX_HEADER_ROW = 50;

const QUOTE = 0x22;
const CR = 0x0d;
const LF = 0x0a;

/** Refuses a file by its size, so that a caller need not read or receive it first. */
export function checkFileSize(byteLength: number): void {
  if (byteLength <= MAX_FILE_BYTES) return;
  throw new ValidationError('file', `The file is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB. Split it.`);
}

export function checkRowCount(rows: number): void {
  if (rows <= MAX_FILE_ROWS) return;
  throw new ValidationError('file', `The file has more than ${formatCount(MAX_FILE_ROWS)} rows. Split it.`);
}

/** Refuses a file that is far too long without the cost of parsing it. Lines inside quotes are not counted. */
export async function checkLineCount(chunks: Iterable<string>): Promise<void> {
  let [rows, emptyRows] = [0, 0];
  let quoted = false;
  let previous = 0;
  for (const chunk of chunks) {
    for (let index = 0; index < chunk.length; index++) {
      const code = chunk.charCodeAt(index);
      if (code === QUOTE) {
        quoted = !quoted;
      } else if (!quoted && (code === CR || (code === LF && previous !== CR))) {
        if (previous === CR || previous === LF) emptyRows++;
        else rows++;
      }
      previous = code;
    }
    checkRowCount(Math.max(rows, emptyRows) - MAX_HEADER_ROW);
    await nextTurn();
  }
}
