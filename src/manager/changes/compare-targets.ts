import { withVariant, type StoredTarget, type TargetKind } from '../../core/rules/rules.js';
import { forEachPaced, inPages } from '../../store/pages.js';
import type { Pages, TargetRow } from '../../store/store.js';

/** Finds a target by its subject, kind, start and identifier. */
class TargetIndex {
  // Several levels, because joining a key for each of a million targets takes seconds.
  private readonly lists = new Map<string, Record<TargetKind, Map<number | undefined, Map<string, StoredTarget>>>>();

  set(target: StoredTarget): void {
    const { subjectId, kind, from, identifier } = target;
    if (!this.lists.has(subjectId)) this.lists.set(subjectId, { include: new Map(), exclude: new Map() });
    const byStart = this.lists.get(subjectId)![kind];
    if (!byStart.has(from)) byStart.set(from, new Map());
    byStart.get(from)!.set(identifier, target);
  }

  get(like: StoredTarget): StoredTarget | undefined {
    return this.listOf(like)?.get(like.identifier);
  }

  delete(like: StoredTarget): void {
    this.listOf(like)?.delete(like.identifier);
  }

  private listOf({ subjectId, kind, from }: StoredTarget): Map<string, StoredTarget> | undefined {
    return this.lists.get(subjectId)?.[kind].get(from);
  }
}

/** Gathers what must be dropped and put so that some targets are stored. Its fields are those of an `Edit`. */
export class TargetDifference {
  readonly dropTargets: TargetRow[] = [];
  readonly putTargets: StoredTarget[] = [];
  updatedTargets = 0;

  /** `others` says what becomes of the stored targets that are not wanted. */
  constructor(private readonly others: 'stay' | 'go') {}

  /** Of two wanted targets that differ at most in their end and variant, the later counts, as if they had come in two calls. */
  async compare(wanted: readonly StoredTarget[], stored: Pages<TargetRow>): Promise<this> {
    const missing = new TargetIndex();
    await forEachPaced(inPages(wanted), (target) => missing.set(target));
    await forEachPaced(stored, (row) => {
      const target = missing.get(row);
      if (!target) {
        if (this.others === 'go') this.dropTargets.push(row);
      } else if (target.until === row.until && target.variant === row.variant) missing.delete(target);
      else {
        // A stored row comes with its own copy of each text, which would double its size.
        const { subjectId, identifier, kind, from } = target;
        const flagId = this.dropTargets[0]?.flagId ?? row.flagId;
        this.dropTargets.push(
          withVariant({ row: row.row, flagId, subjectId, identifier, kind, from, until: row.until }, row.variant),
        );
        this.updatedTargets++;
      }
    });
    for (const target of wanted) if (missing.get(target) === target) this.putTargets.push(target);
    return this;
  }
}
