import { cellFor } from './identifiers.js';
import type { TargetRow } from './options.js';

/** Without the byte-order mark, Excel reads UTF-8 as the local code page. */
const HEADER = '\ufeffidentifier,from,until\r\n';
const CHUNK_LENGTH = 32_768;

/** CSV, in pieces, that `readTargetFile` reads back unchanged and that a spreadsheet does not run as formulas. */
export async function* writeTargetFile(rows: Iterable<TargetRow> | AsyncIterable<TargetRow>): AsyncGenerator<string> {
  let chunk = HEADER;
  for await (const { identifier, from, until } of rows) {
    chunk += `${quoted(cellFor(identifier))},${timeCell(from)},${timeCell(until)}\r\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** Also for separators other than ours: a spreadsheet that splits there could find a formula in the second half. */
function quoted(cell: string): string {
  return /[\s",;|]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

function timeCell(time: number | undefined): string {
  return time === undefined ? '' : new Date(time).toISOString().replace('.000', '');
}
