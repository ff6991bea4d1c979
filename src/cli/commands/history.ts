import { entryOf } from '../../manager/records.js';
import { change } from '../change.js';
import { withOperator } from '../database.js';
import type { Invocation } from '../invocation.js';
import { table } from '../output/table.js';

export function history(invocation: Invocation, flagId?: string): Promise<void> {
  const { options, terminal } = invocation;
  const { limit = 100, before } = options;
  return withOperator(invocation, { targets: 'none' }, async (operator) => {
    const { words } = operator;
    const found = await operator.history(flagId, { limit: limit + 1, before });
    const [entries, more] = [found.slice(0, limit), found.length > limit];
    if (options.json) return terminal.json({ entries: entries.map(entryOf), more });
    if (entries.length === 0) return terminal.print(['There are no changes.']);
    const rows = entries.map((it) => {
      return [String(it.revision), words.time(it.at), it.flagId, it.by ?? '', words.entry(it), it.reason ?? ''];
    });
    terminal.print(table(['revision', 'time', 'flag', 'by', 'change', 'reason'], rows));
    if (more) terminal.note(`For older changes, add --before ${entries.at(-1)!.revision}.`);
  });
}

export function revert(invocation: Invocation, revision: number): Promise<void> {
  // It may turn on any flag that is not on, and was changed at that revision or later.
  return change(invocation, (operator, write) => operator.revert(revision, write), {
    exclusionsOf: (flag) => flag.switch !== 'on' && flag.revision >= revision,
  });
}
