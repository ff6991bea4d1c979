// How V8 is kept from wasting memory on a long file of targets. Only the amount of memory depends on this file.
import { setFlagsFromString } from 'node:v8';
import { bareTarget } from '../../core/rules/rules.js';
import type { TargetRow as FileRow } from '../../operator/target-file/index.js';
import type { TargetRow as StoredRow } from '../../store/store.js';

/** V8 forgets what it has learned about a shape when no object has that shape. */
const examples = new Set<FileRow | StoredRow>();

/** It changes the whole process, so it is for the command alone. */
export function keepHeapLean(): void {
  // On a machine with much memory, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=25');
  // While a field has held only numbers, each object gets its own copy of a time. Once it has held `undefined`, they
  // share one. These are the shapes of a target as it is read, checked and replaced.
  const [identifier, subjectId, kind, from, until] = ['', '', 'include', undefined, undefined] as const;
  examples
    .add({ identifier, from, until })
    .add(bareTarget({ subjectId, identifier, kind }))
    .add({ row: 0, flagId: '', subjectId, identifier, kind, from, until });
}
