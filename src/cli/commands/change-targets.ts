import { show, ValidationError } from '../../core/errors.js';
import { withVariant } from '../../core/rules/rules.js';
import type { Subject } from '../../core/subjects/subject.js';
import { parseTargetVariant } from '../../manager/changes/target-input.js';
import { checkDeclared } from '../../manager/changes/variant-input.js';
import { addDuration, parseEnd, parseStart } from '../../operator/calendar.js';
import type { TargetRow } from '../../operator/target-file/index.js';
import { plural, type Wording } from '../../operator/wording.js';
import { change } from '../change.js';
import { looksLikeFile, openFile } from '../input/file.js';
import { keepHeapLean } from '../input/lean-heap.js';
import { variantIn } from '../input/variant.js';
import type { Invocation, Options, TargetInvocation } from '../invocation.js';

const OPTION_NAMES = { column: '--column', timeZone: '--time-zone', dateOrder: '--date-order', encoding: '--encoding' };

export async function addTargets(
  invocation: TargetInvocation,
  flagId: string,
  subjectId: string,
  identifiers: string[],
): Promise<void> {
  const { name, options, terminal } = invocation;
  identifiers.forEach(checkIsOneIdentifier);
  const read = await targetSource(invocation, identifiers);
  await change(
    invocation,
    async (operator, write, notes) => {
      // A mistyped id, variant or date should not have to wait for a long file.
      const subject = operator.subject(flagId, subjectId);
      const variant = parseTargetVariant(name, variantIn(options));
      checkDeclared(operator.catalog, flagId, variant);
      const complete = windowFiller(options, operator.words);
      const targets = await read(notes, subject);
      targets.forEach(complete);
      terminal.progress(`${write.dryRun ? 'Comparing' : 'Storing'} ${plural(targets.length, 'target')}`);
      return operator.addTargets(flagId, subjectId, name, handOver(targets, variant), write);
    },
    name === 'include' ? { exclusionsOf: ({ id }) => id === flagId } : 'none',
  );
}

function checkIsOneIdentifier(argument: string): void {
  const refuse = (message: string) => new ValidationError('identifiers', `${show(argument)} ${message}`);
  if (argument.includes(',')) {
    throw refuse(
      'looks like a list. Put spaces between identifiers; give one that holds a comma in quotes, by --file.',
    );
  }
  if (looksLikeFile(argument)) {
    throw refuse('looks like a file. To read it, put --file before it. If it is an identifier, give it in a file.');
  }
}

/** Lets go of each row as it is taken, which halves the memory that a long file needs. */
function* handOver(rows: TargetRow[], variant: string | undefined): Generator<TargetRow> {
  rows.reverse();
  while (rows.length > 0) yield withVariant(rows.pop()!, variant);
}

export async function removeTargets(
  invocation: Invocation,
  flagId: string,
  subjectId: string,
  identifiers: string[],
): Promise<void> {
  const read = await targetSource(invocation, identifiers);
  await change(invocation, async (operator, write, notes) => {
    if (!operator.flag(flagId).rules.attached.includes(subjectId)) operator.subject(flagId, subjectId);
    const all = (await read(notes)).map(({ identifier }) => identifier);
    const file = identifiers.find(looksLikeFile);
    if (file) notes.push(`${show(file)} was taken as an identifier. To read it as a file, put --file before it.`);
    invocation.terminal.progress(`Removing the targets of ${plural(all.length, 'identifier')}`);
    return operator.removeTargets(flagId, subjectId, all, invocation.options.kind, write);
  });
}

export function rewriteTargets(invocation: Invocation, flagId: string, subjectId: string): Promise<void> {
  return change(invocation, (operator, write) => operator.rewriteTargets(flagId, subjectId, write));
}

/** The way to get the targets of the file and of the arguments. */
async function targetSource(
  { options, terminal }: Invocation,
  identifiers: readonly string[],
): Promise<(notes: string[], subject?: Subject) => Promise<TargetRow[]>> {
  const { file, column, timeZone, dateOrder, encoding } = options;
  const given = identifiers.map((identifier) => ({ identifier }));
  if (file === undefined) {
    // It is refused only later, since the identifier may stand where the subject should.
    return async () => {
      if (given.length > 0) return given;
      throw new ValidationError(
        'identifiers',
        'No identifier is given. Name some, or give --file with a path, or with - for standard input.',
      );
    };
  }
  keepHeapLean();
  const [bytes, { readTargetFile }] = await Promise.all([
    openFile(file),
    import('../../operator/target-file/index.js'),
  ]);
  return async (notes, subject) => {
    if (file === '-' && process.stdin.isTTY) terminal.note('Type one identifier a line, and end with Ctrl-D.');
    else terminal.progress('Reading the file');
    const read = await readTargetFile(await bytes(), {
      subject,
      column,
      timeZone,
      dateOrder,
      encoding,
      optionNames: OPTION_NAMES,
    });
    notes.push(...read.notes);
    for (const target of given) read.targets.push(target);
    return read.targets;
  };
}

/** Gives a target the start and the end that it lacks. `--for` counts from each target's own start. */
function windowFiller(options: Options, { timeZone, now }: Wording): (target: TargetRow) => void {
  const from = typeof options.from === 'string' ? parseStart(options.from, timeZone) : undefined;
  const until = typeof options.until === 'string' ? parseEnd(options.until, timeZone) : undefined;
  const ends = new Map<number, number>();
  const endOf = (start: number) => {
    if (options.for === undefined) return until;
    if (!ends.has(start)) ends.set(start, addDuration(start, options.for, timeZone));
    return ends.get(start);
  };
  const hasEnd = endOf(from ?? now) !== undefined;
  return (target) => {
    if (from !== undefined) target.from ??= from;
    if (hasEnd) target.until ??= endOf(target.from ?? now);
  };
}
