// What a change does to a flag's targets, by subject and kind. A list may hold millions, so no identifier is kept.
import { sharedHasher } from '../../core/evaluation/hash.js';
import type { StoredTarget, TargetKind } from '../../core/rules/rules.js';
import type { FlagRules } from '../../core/rules/snapshot.js';
import type { Window } from '../../core/rules/time.js';
import { EVERYONE } from '../../core/subjects/built-in-subjects.js';
import { lowerCase } from '../../core/subjects/identifier-format.js';
import type { Deployment } from '../../manager/catalog/catalog.js';
import type { Change } from '../../store/store.js';
import type { FlagView } from '../flag-view.js';
import { whyUnreadable, type Step } from './steps.js';

/** Targets of one subject and kind that stay, go or come. */
class Group {
  /** All of them. */
  stored = 0;
  /** Those that matter from now on, and the span in which they do. */
  count = 0;
  from = Infinity;
  until = -Infinity;

  add({ from, until }: Required<Window>): void {
    this.count++;
    this.from = Math.min(this.from, from);
    this.until = Math.max(this.until, until);
  }
}

type Fate = 'stays' | 'goes' | 'comes';
type Groups = Record<TargetKind, Record<Fate, Group>>;

const newFates = (): Record<Fate, Group> => ({ stays: new Group(), goes: new Group(), comes: new Group() });

/** Whether a snapshot holds every target of the flag. A command loads only those that it needs. */
export function holdsAllTargets({ targets, targetCount }: FlagRules): boolean {
  return [...targets.values()].reduce((sum, { counts }) => sum + counts.include + counts.exclude, 0) === targetCount;
}

/** The first moment of a window, from `now` on, that none of the others covers; `undefined` if there is none. */
function firstUncovered(
  { from = 0, until = Infinity }: Window,
  others: readonly Window[],
  now: number,
): number | undefined {
  let time = Math.max(from, now);
  for (const other of others.toSorted((one, next) => (one.from ?? 0) - (next.from ?? 0))) {
    if ((other.from ?? 0) <= time) time = Math.max(time, other.until ?? Infinity);
  }
  return time < until ? time : undefined;
}

/**
 * Finds the targets that have another's subject, kind and identifier. It links their places by hash, since a Map of a
 * million identifiers would need far more memory.
 */
function finderIn(targets: readonly StoredTarget[]): (like: StoredTarget) => StoredTarget[] {
  const last = new Int32Array(2 ** Math.ceil(Math.log2(targets.length + 1))).fill(-1);
  const slotOf = (identifier: string) => sharedHasher.hash(0, identifier) & (last.length - 1);
  const previous = new Int32Array(targets.length);
  targets.forEach(({ identifier }, index) => {
    const slot = slotOf(identifier);
    previous[index] = last[slot]!;
    last[slot] = index;
  });
  return ({ subjectId, kind, identifier }) => {
    const found: StoredTarget[] = [];
    for (let index = last[slotOf(identifier)]!; index >= 0; index = previous[index]!) {
      const target = targets[index]!;
      if (target.identifier === identifier && target.kind === kind && target.subjectId === subjectId)
        found.push(target);
    }
    return found;
  };
}

export class TargetChange {
  /** How many of the added targets can never count, or not from their start, by the reason. */
  readonly idle: Record<'ended' | 'stillExcluded' | 'excludedAtFirst', number> = {
    ended: 0,
    stillExcluded: 0,
    excludedAtFirst: 0,
  };
  /** How many inclusions are replaced by one that names another variant. */
  inOtherVariant: number = 0;
  private readonly bySubject = new Map<string, Groups>();

  /** `rules` may lack any of the targets. Those are then taken to be of either kind, and for anybody. */
  constructor({ rules, catalog }: FlagView, { added, removed }: Pick<Change, 'added' | 'removed'>, now: number) {
    const inLowerCase = new Set(rules.attached.filter((id) => catalog.comparesInLowerCase(id)));
    this.noteRemoved(removed, added, inLowerCase, now);
    this.noteAdded(added, rules, now);
    const isWhole = holdsAllTargets(rules);
    for (const subjectId of rules.attached) {
      for (const kind of ['include', 'exclude'] as const) {
        const { stays, goes, comes } = this.groupsOf(subjectId)[kind];
        const known = rules.targets.get(subjectId)?.counts[kind] ?? 0;
        const left = isWhole ? known - goes.stored : rules.targetCount - removed.length;
        // Where one window replaces another, what they have in common stays.
        stays.stored = left + Math.min(goes.stored, comes.stored);
        if (stays.stored > 0) stays.add({ from: now, until: Infinity });
      }
    }
  }

  /** How many targets of a kind end earlier or altogether, or are added and can count. */
  count(kind: TargetKind, fate: 'goes' | 'comes'): number {
    return [...this.bySubject.values()].reduce((sum, groups) => sum + groups[kind][fate].count, 0);
  }

  /** The steps of the targets, before and after the change. */
  stepsIn(deployment: Deployment): [before: Step[], after: Step[]] {
    const [exclusions, unreadable, inclusions]: [Fate, Step][][] = [[], [], []];
    for (const [subjectId, { include, exclude }] of this.bySubject) {
      const broken = whyUnreadable(deployment, subjectId);
      const step = { source: 'targets', subjectId, conditions: [] } as const;
      for (const fate of ['stays', 'goes', 'comes'] as const) {
        const stepOf = ({ from, until }: Group, state: boolean): Step => {
          return { ...step, state, from, until: until === Infinity ? undefined : until };
        };
        // Anybody might be on a list of exclusions that cannot be read, so all get the default.
        const state = deployment.declaration.default;
        if (broken && exclude[fate].stored > 0)
          unreadable!.push([fate, { ...step, subjectId: EVERYONE, state, broken }]);
        if (!broken && exclude[fate].count > 0) exclusions!.push([fate, stepOf(exclude[fate], false)]);
        if (!broken && include[fate].count > 0) inclusions!.push([fate, stepOf(include[fate], true)]);
      }
    }
    const all = [...exclusions!, ...unreadable!, ...inclusions!];
    const without = (absent: Fate) => all.filter(([fate]) => fate !== absent).map(([, step]) => step);
    return [without('comes'), without('goes')];
  }

  private groupsOf(subjectId: string): Groups {
    if (!this.bySubject.has(subjectId)) this.bySubject.set(subjectId, { include: newFates(), exclude: newFates() });
    return this.bySubject.get(subjectId)!;
  }

  private noteRemoved(
    removed: readonly StoredTarget[],
    added: readonly StoredTarget[],
    inLowerCase: Set<string>,
    now: number,
  ): void {
    const successorsOf = finderIn(removed.length > 0 ? added : []);
    for (const target of removed) {
      const { subjectId, identifier, kind, until = Infinity } = target;
      const { goes } = this.groupsOf(subjectId)[kind];
      const others = successorsOf(target);
      const from = firstUncovered(target, others, now);
      goes.stored++;
      if (others.some(({ variant }) => variant !== target.variant)) this.inOtherVariant++;
      const matchedNobody = inLowerCase.has(subjectId) && identifier !== lowerCase(identifier);
      if (from !== undefined && !matchedNobody) goes.add({ from, until });
    }
  }

  private noteAdded(added: readonly StoredTarget[], rules: FlagRules, now: number): void {
    for (const target of added) {
      const { subjectId, identifier, kind, from = now, until = Infinity } = target;
      const groups = this.groupsOf(subjectId);
      const list = groups.exclude.goes.stored === 0 ? rules.targets.get(subjectId) : undefined;
      const isExcluded = kind === 'include' && list?.lookUp(identifier, Math.max(from, now))?.kind === 'exclude';
      const exclusions = isExcluded ? list.windowsOf(identifier).filter((window) => window.kind === 'exclude') : [];
      groups[kind].comes.stored++;
      if (until <= now) this.idle.ended++;
      else if (isExcluded && firstUncovered(target, exclusions, now) === undefined) this.idle.stillExcluded++;
      else {
        groups[kind].comes.add({ from, until });
        if (isExcluded) this.idle.excludedAtFirst++;
      }
    }
  }
}
