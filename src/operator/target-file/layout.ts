import { show, ValidationError } from '../../core/errors.js';
import { MAX_HEADER_ROW } from './limits.js';
import { nameOf, refusal, type TargetFileOptions } from './options.js';
import { rowBatches, type Row } from './rows.js';

/** Where the identifiers and dates of a file stand. */
export interface Layout {
  delimiters: string[];
  /** The line of the header, or else of the first identifier. */
  firstLine: number;
  header?: string[];
  /** Positions in a row. A list, with one identifier a line, has none. */
  columns?: { identifier: number; from?: number; until?: number };
}

/** Markdown's, around text that was copied from a chat. */
export const CODE_FENCE: RegExp = /^```\w*$/;

const DELIMITERS = [',', ';', '\t'];
const SEPARATOR_HINT = /^"?sep=(.)"?[\r\n]/i;
const MARKUP = /^\s*(?:<(?:\?xml|!doctype|html|table)|\[\s*["{]|\[\s*\n|\{\s*")/i;

// These are matched against `simplified` names.
const IDENTIFIER = /^(id|identifier)s?$/;
const FROM =
  /^(date)?((valid|active|effective|enabled)?(from|since)|(start|begin)(s|ing)?)(at|on|date|time|datetime)?$/;
const UNTIL =
  /^(date)?((valid|active|effective|enabled)?(until|till|to|through|thru)|end(s|ing)?|expir(es?|y|ation))(at|on|date|time|datetime)?$/;
/** Clear enough above a single column, though not as a choice among several. */
const LIST_HEADER =
  /^((user|account|customer|company|org|organi[sz]ation|team|tenant|member|device)(s|ids?|names?)|(email|ip)(s|address(es)?)?|uuids?)$/;

/** Finds the header and the delimiter in the first chunk of a file. */
export async function layoutOf(sample: string, options: TargetFileOptions, notes: string[]): Promise<Layout> {
  if (MARKUP.test(sample)) {
    const problem = `${show(sample.trim().slice(0, 30))} starts JSON, HTML or XML`;
    throw refusal(1, `${problem}. Save the list as CSV, or with one identifier a line.`);
  }
  const hint = SEPARATOR_HINT.exec(sample)?.[1];
  const column = options.column?.trim();
  const isIdentifier = (cell: string) => (column ? sameName(cell, column) : IDENTIFIER.test(simplified(cell)));

  let best: { header: Row; above: Row[]; delimiter: string; score: number } | undefined;
  for (const delimiter of hint ? [hint] : [...DELIMITERS, '|']) {
    const rows = await topRows(sample, [delimiter], hint);
    for (const [index, header] of rows.entries()) {
      if (!header.cells.some(isIdentifier)) continue;
      // A line of export details, such as "ID,4711", loses to a row with more known names.
      const dates = [FROM, UNTIL].filter((name) => header.cells.some((cell) => name.test(simplified(cell))));
      const score = dates.length * 2 + (header.cells.length > 1 && index === 0 ? 1 : 0);
      if (!best || score > best.score) best = { header, above: rows.slice(0, index), delimiter, score };
    }
  }
  if (!best) return listLayout(await topRows(sample, DELIMITERS, hint), options, notes);

  const { header, above, delimiter } = best;
  const layout = { firstLine: header.line, header: header.cells };
  if (above.length > 0) {
    if (!column && best.score === 0) checkTitle(above, header, options);
    const lines = above.length === 1 ? `line ${above[0]!.line}` : `lines ${above[0]!.line} to ${above.at(-1)!.line}`;
    notes.push(`Ignored ${lines} above the header, starting ${show(above[0]!.cells.find(Boolean))}.`);
  }
  if (header.cells.length === 1) return { ...layout, delimiters: DELIMITERS };
  return { ...layout, delimiters: [delimiter], columns: columnsOf(header, isIdentifier, options, notes) };
}

/** The refusal of a row with several values in a file that names no identifier column. */
export function unknownColumn({ cells, line }: Row, options: TargetFileOptions): ValidationError {
  return refusal(
    line,
    `there are several values (${listOf(cells)}), and no header says which is the identifier. ` +
      `Name its column with ${nameOf('column', options)}, or add a header with "identifier". ` +
      'Put an identifier in double quotes if it contains a comma, semicolon or tab.',
    'column',
  );
}

async function topRows(sample: string, delimiters: string[], hint: string | undefined): Promise<Row[]> {
  const rows: Row[] = [];
  try {
    for await (const batch of rowBatches([sample], delimiters, hint ? 2 : 1)) rows.push(...batch);
  } catch (error) {
    // A wrong delimiter, or the cut at the end of the sample, can break quotes. The full read reports real damage.
    if (!(error instanceof ValidationError)) throw error;
  }
  return rows.slice(0, MAX_HEADER_ROW).filter(({ cells }) => !CODE_FENCE.test(cells[0]!));
}

function listLayout(rows: Row[], options: TargetFileOptions, notes: string[]): Layout {
  const [first, ...rest] = rows;
  if (!first) return { delimiters: DELIMITERS, firstLine: 1 };
  if (options.column?.trim()) {
    const { cells, line } = rows.find((row) => row.cells.filter(Boolean).length > 1) ?? first;
    const remedy = `Give one of them as ${nameOf('column', options)}.`;
    throw refusal(line, `there is no column ${show(options.column)}, only ${listOf(cells)}. ${remedy}`, 'column');
  }
  const layout = { delimiters: DELIMITERS, firstLine: first.line };
  const value = first.cells.find(Boolean)!;
  if (first.cells.filter(Boolean).length === 1 && rest.length > 0 && LIST_HEADER.test(simplified(value))) {
    notes.push(`Took ${show(value)} on line ${first.line} for a header.`);
    return { ...layout, header: first.cells };
  }
  if (rest.length > 0 && !/[\d@]/.test(value) && rest.every(({ cells }) => /[\d@]/.test(cells.join()))) {
    notes.push(`Took ${show(value)} on line ${first.line} for an identifier. If it is a heading, delete that line.`);
  }
  return layout;
}

/** A value that happens to be "ID", such as a country code, must not turn the rows above it into a title. */
function checkTitle(above: Row[], header: Row, options: TargetFileOptions): void {
  const last = above.at(-1)!;
  const width = ({ cells }: Row) => cells.filter(Boolean).length;
  const standsApart = header.line > last.line + 1 && above.length <= 5;
  const differs = width(header) > 1 ? width(last) === 1 : above.every(({ cells }) => /\S\s+\S/.test(cells.join(' ')));
  if (standsApart || differs) return;
  throw refusal(
    header.line,
    `${listOf(header.cells)} may be the header or an ordinary row. Name the identifier column with ` +
      `${nameOf('column', options)}, or put a header with "identifier" on the first line.`,
    'column',
  );
}

function columnsOf(
  { cells, line }: Row,
  isIdentifier: (cell: string) => boolean,
  options: TargetFileOptions,
  notes: string[],
): Layout['columns'] {
  const candidates = cells.filter(isIdentifier);
  const exact = candidates.filter((cell) => cell === options.column?.trim());
  if (candidates.length > 1 && exact.length !== 1) {
    const remedy = `Choose with ${nameOf('column', options)}, or rename one.`;
    throw refusal(line, `each of ${listOf(candidates)} could be the identifier column. ${remedy}`, 'column');
  }
  const identifier = cells.indexOf(exact[0] ?? candidates[0]!);
  const [from, until] = [FROM, UNTIL].map((name) => {
    const found = cells.filter((cell, index) => index !== identifier && name.test(simplified(cell)));
    if (found.length < 2) return found[0] === undefined ? undefined : cells.indexOf(found[0]);
    throw refusal(line, `each of ${listOf(found)} could be the ${name === FROM ? 'start' : 'end'}. Keep only one.`);
  });
  const ignored = cells.filter((cell, index) => cell && ![identifier, from, until].includes(index));
  if (ignored.length > 0) notes.push(`Ignored the ${ignored.length === 1 ? 'column' : 'columns'} ${listOf(ignored)}.`);
  return { identifier, from, until };
}

function sameName(cell: string, name: string): boolean {
  return cell.trim() === name || (simplified(name) !== '' && simplified(cell) === simplified(name));
}

function simplified(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_\-*:\u200b]|\((optional|required)\)/g, '');
}

function listOf(cells: string[]): string {
  const values = cells.filter(Boolean);
  return values.slice(0, 12).map(show).join(', ') + (values.length > 12 ? ' and more' : '');
}
