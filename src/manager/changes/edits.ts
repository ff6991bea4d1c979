// Each kind of change, by ids, so that the API and those who have only the catalog make the same ones.
import { NotFoundError, ValidationError } from '../../core/errors.js';
import {
  percentageAt,
  type StoredFlag,
  type StoredRollout,
  type StoredTarget,
  type SwitchPosition,
  type TargetKind,
} from '../../core/rules/rules.js';
import { checkWindow, isLive } from '../../core/rules/time.js';
import { collect } from '../../store/pages.js';
import type { Declarations } from '../catalog/catalog.js';
import { parseTargets, spellingsOf } from './target-input.js';
import { byIdentifier, inStoringOrder } from './target-order.js';
import { TargetDifference } from './compare-targets.js';
import { aboutFlag, prepared, type Decision, type Edit, type LockedStore } from './decision.js';
import { halted, unhalted } from './halts.js';
import { paused, rampStartOf } from './ramps.js';
import { checkConditionSize, checkRollout, describedRollout, revise, type RolloutInput } from './validation.js';
import { checkDeclared, parseVariant } from './variant-input.js';

/** The rollout that a caller describes, with no id yet. */
export function draftRollout(
  declarations: Declarations,
  flagId: string,
  subjectId: string,
  input: RolloutInput,
  now: number,
): StoredRollout {
  checkConditionSize(input);
  return checkRollout(declarations, describedRollout(flagId, subjectId, input, now));
}

export function addRollout(
  declarations: Declarations,
  flagId: string,
  subjectId: string,
  input: RolloutInput,
): Decision {
  checkConditionSize(input);
  return aboutFlag(flagId, (_, locked) => {
    const rollout = { ...draftRollout(declarations, flagId, subjectId, input, locked.now), id: locked.newRolloutId() };
    return { action: 'rollout', putRollouts: [rollout] };
  });
}

export function rolloutIn(flag: StoredFlag, id: number): StoredRollout {
  const rollout = flag.rollouts.find((candidate) => candidate.id === id);
  if (rollout) return rollout;
  throw new NotFoundError(
    `Flag "${flag.id}" has no rollout ${id}. It may have been removed: list the flag's rollouts.`,
  );
}

/** Equal for two rollouts that give the same answers, and are watched alike. */
export function ruleOf(rollout: StoredRollout): string {
  const { subjectId, percentage, additive, from, until, ramp, where, when, variant, watched } = rollout;
  const course = ramp && [ramp.to, ramp.at, rampStartOf(rollout, ramp)];
  return JSON.stringify([
    subjectId,
    percentage,
    additive,
    from,
    until,
    course,
    where,
    when,
    variant,
    watched,
    rollout.halted,
  ]);
}

export function isSameRule(one: StoredRollout, other: StoredRollout): boolean {
  return ruleOf(one) === ruleOf(other);
}

function replaceRollout(
  flagId: string,
  id: number,
  replace: (before: StoredRollout, now: number) => StoredRollout,
): Decision {
  return aboutFlag(flagId, (flag, { now }) => {
    const before = rolloutIn(flag, id);
    const after = replace(before, now);
    if (isSameRule(before, after)) return undefined;
    return { action: 'updateRollout', dropRollouts: [before], putRollouts: [after] };
  });
}

export function updateRollout(declarations: Declarations, flagId: string, id: number, changes: RolloutInput): Decision {
  checkConditionSize(changes);
  return replaceRollout(flagId, id, (before, now) => revise(declarations, before, changes, now));
}

/** Holds the present share. It needs no declarations, since nobody's answer changes. */
export function pauseRollout(flagId: string, id: number): Decision {
  return replaceRollout(flagId, id, (before, now) => {
    const after = paused(before, now) ?? before;
    if (after === before || !after.additive || after.percentage > 0) return after;
    throw new ValidationError(
      'additive',
      `Rollout ${id} is additive and still at 0%, where it could never decide. Remove it, or move its start.`,
    );
  });
}

/**
 * Halts a watched rollout, if its last change is still the revision `changed`. Otherwise it changes nothing, so a halt
 * is stored once however many processes decide it, and never on evidence about an earlier form of the rollout.
 */
export function haltRollout(flagId: string, id: number, changed: number): Decision {
  return aboutFlag(flagId, (flag, { now }) => {
    const before = flag.rollouts.find((rollout) => rollout.id === id && rollout.changed?.revision === changed);
    if (!before || before.halted || !isLive(before, now) || percentageAt(before, now) === 0) return undefined;
    return { action: 'updateRollout', dropRollouts: [before], putRollouts: [halted(before, now)] };
  });
}

/** Takes back a halt. A rollout that is not halted stays as it is. */
export function resumeRollout(flagId: string, id: number): Decision {
  return replaceRollout(flagId, id, (before, now) => {
    const after = before.halted ? unhalted(before, now) : before;
    checkWindow(after);
    return after;
  });
}

export function removeRollout(flagId: string, id: number): Decision {
  return aboutFlag(flagId, (flag) => ({ action: 'removeRollout', dropRollouts: [rolloutIn(flag, id)] }));
}

export function moveSwitch(
  flagId: string,
  position: SwitchPosition,
  named?: { readonly declarations: Declarations; readonly variant: unknown },
): Decision {
  const switchVariant = parseVariant(named?.variant);
  if (switchVariant !== undefined && position !== 'on') {
    throw new ValidationError('variant', 'The switch names a variant only when it is on. Leave the variant out.');
  }
  if (named) checkDeclared(named.declarations, flagId, switchVariant);
  const decision = aboutFlag(flagId, () => ({ action: 'switch', switch: position, switchVariant }));
  return Object.assign(decision, { urgent: position === 'off' });
}

export async function removalOf(locked: LockedStore, flagId: string): Promise<Edit> {
  const flag = await locked.flag(flagId);
  const dropTargets = await collect(locked.reader.targets(flagId));
  return { flag, action: 'remove', switch: 'rules', dropRollouts: flag.rollouts, dropTargets };
}

export function removeFlag(flagId: string): Decision {
  return Object.assign(async (locked: LockedStore) => [await removalOf(locked, flagId)], { flagId });
}

/** It compares page by page, so that a long list is held only once. */
export function addTargets<T>(
  flagId: string,
  subjectId: string,
  action: TargetKind,
  inputs: Iterable<T>,
  parse: (input: T) => StoredTarget,
): Decision {
  const add = (targets: StoredTarget[]) =>
    aboutFlag(flagId, async (flag, { reader }) => {
      const difference = new TargetDifference('stay');
      for (const page of byIdentifier(targets)) {
        const identifiers = flag.targetCount === 0 ? [] : [...new Set(page.map((it) => it.identifier))];
        await difference.compare(page, reader.targets(flagId, { subjectId, identifiers }));
      }
      return { action, ...difference };
    });
  return prepared(() => parseTargets(flagId, inputs, parse).then(inStoringOrder), add, flagId);
}

/** Removes every window of the identifiers, or only those of one kind. It works for a subject that has left the code. */
export function removeTargets(
  declarations: Declarations,
  flagId: string,
  subjectId: string,
  given: readonly unknown[],
  kind?: TargetKind,
): Decision {
  const subject = declarations.subjects.get(subjectId);
  const identifiers = [...new Set(given.flatMap((value) => spellingsOf(subject, value)))];
  return aboutFlag(flagId, async (_, { reader }) => {
    const rows = await collect(reader.targets(flagId, { subjectId, identifiers }));
    return { action: 'removeTargets', dropTargets: rows.filter((row) => row.kind === (kind ?? row.kind)) };
  });
}
