// Which rollouts can still decide anything, as far as the rules alone can tell.
import { EVERYONE } from '../core/built-in-subjects.js';
import { fits } from '../core/fit.js';
import { percentageAt, type Conditions, type StoredRollout } from '../core/rules.js';
import { readsObjects } from '../core/subject.js';
import { isLive } from '../core/time.js';
import type { FlagView } from './flag-view.js';

/** The lowest and highest percentage that a rollout has from now on. */
export function rangeOf(rollout: StoredRollout, now: number): { low: number; high: number } {
  const ends = [percentageAt(rollout, now), percentageAt(rollout, rollout.until ?? Infinity)];
  return { low: Math.min(...ends), high: Math.max(...ends) };
}

function isImpliedBy(conditions: Conditions = {}, others: Conditions = {}): boolean {
  return Object.entries(conditions).every(([name, it]) => JSON.stringify(it) === JSON.stringify(others[name]));
}

/** Whether, from `now` to `end`, `newer` decides for everybody for whom `older` would. */
export function covers(newer: StoredRollout, older: StoredRollout, now: number, end: number = Infinity): boolean {
  const { low } = rangeOf(newer, now);
  const isSameSubject = newer.subjectId === older.subjectId;
  return (
    (isSameSubject || newer.subjectId === EVERYONE) &&
    (!newer.additive || low === 100 || (isSameSubject && older.additive && low >= rangeOf(older, now).high)) &&
    (newer.from ?? now) <= Math.max(older.from ?? now, now) &&
    (newer.until ?? Infinity) >= Math.min(older.until ?? Infinity, end) &&
    isImpliedBy(newer.where, older.where) &&
    isImpliedBy(newer.when, older.when)
  );
}

/** Why a rollout cannot decide from `now` to `end`, as the end of a sentence; `undefined` if it can. */
export function whyNeverApplies(
  { rules, declaration, catalog }: FlagView,
  rollout: StoredRollout,
  now: number,
  end: number = Infinity,
): string | undefined {
  if (rollout.until !== undefined && rollout.until <= now) return 'its window has ended';
  const subject = catalog.subjects.get(rollout.subjectId);
  if (declaration && !subject) return 'no code registers its subject';
  if (declaration && subject && !fits(declaration, { id: subject.id, readsObjects: readsObjects(subject) })) {
    return 'its subject does not fit the flag';
  }
  const newer = rules.rollouts.find((other) => other.id > rollout.id && covers(other, rollout, now, end));
  return newer && `the newer rollout ${newer.id} always decides first`;
}

/** The rollouts that decide for somebody at this moment, newest first. */
export function decidingRollouts(view: FlagView, now: number): StoredRollout[] {
  return view.rules.rollouts.filter((it) => isLive(it, now) && !whyNeverApplies(view, it, now, now + 1));
}
