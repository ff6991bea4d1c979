// A plan is a flag's declaration and rules with every name resolved, so that a check looks nothing up.
import { compileConditions, type Scope, type Test } from '../conditions/conditions.js';
import type { Declaration } from '../flags/declaration.js';
import { SubjectMismatchError, UnknownSubjectError } from '../errors.js';
import type { Fields } from '../conditions/field.js';
import { fits, mismatch } from '../flags/fit.js';
import { BUCKETS, limitOf, seedOf, thresholdOf } from './hash.js';
import { IS_OFF, IS_ON, outcomeNamed, type Outcome } from './outcome.js';
import { Reader, readerOf } from './reader.js';
import { runnersOf, type Runner } from './split.js';
import { EVERYONE } from '../subjects/built-in-subjects.js';
import type { Conditions, StoredRollout, SwitchPosition } from '../rules/rules.js';
import type { FlagRules } from '../rules/snapshot.js';
import { readsObjects, type Subject } from '../subjects/subject.js';
import type { TargetList } from '../rules/target-list.js';
import { isLive, isTimed, type Window } from '../rules/time.js';

export interface PlannedTargets {
  readonly subjectId: string;
  readonly reader: Reader;
  readonly list: TargetList;
  /** Whether any of the targets is in its window. It is left out if one always is. */
  readonly liveAt: ((now: number) => boolean) | undefined;
}

export interface PlannedRollout {
  readonly stored: StoredRollout;
  readonly reader: Reader;
  /** Whether it has a window or a ramp. If not, `threshold` always holds. */
  readonly timed: boolean;
  readonly threshold: number;
  /** `limitOf(threshold)` */
  readonly limit: number;
  readonly additive: boolean;
  readonly where: Test | undefined;
  readonly when: Test | undefined;
  readonly isToEveryone: boolean;
  /** What it gives where it says on, unless it has a split. */
  readonly outcome: Outcome;
  readonly split: readonly (Runner & { readonly outcome: Outcome })[] | undefined;
}

export interface Plan {
  readonly switch: SwitchPosition;
  readonly onlyWhen: Test | undefined;
  readonly targets: readonly PlannedTargets[];
  readonly rollouts: readonly PlannedRollout[];
  /** Set if the rules alone decide, all are about this one subject, and each is a fixed share or a list without windows. */
  readonly soleReader: Reader | undefined;
  /** Set if the only rule is this rollout, and it has no condition. */
  readonly soleShare: PlannedRollout | undefined;
  readonly default: Outcome;
  /** What the switch gives while it is on. */
  readonly bySwitch: Outcome;
  readonly variants: readonly string[] | undefined;
  /** What a rule gives that says on, and names this variant or none. */
  outcomeOf(variant: string | undefined): Outcome;
  readonly seed: number;
  /** Whether any rule needs the clock. */
  readonly timed: boolean;
}

export interface KnownSubjects {
  readonly requestFields: Fields<never>;
  get(id: string): Subject | undefined;
}

/** A stored variant that the flag does not declare is passed over, and `onUndeclared` is told. */
export function planFor(
  flag: Declaration,
  rules: FlagRules,
  subjects: KnownSubjects,
  onUndeclared: (variant: string) => void,
): Plan {
  const salt = flag.salt ?? flag.id;
  const isDeclared = (variant: string) => flag.variants?.includes(variant) || void onUndeclared(variant);
  const outcomeOf = (variant: string | undefined) =>
    variant !== undefined && isDeclared(variant) ? outcomeNamed(variant, flag.variants)! : IS_ON;
  const splitOf = (weights: Readonly<Record<string, number>>) => {
    const runners = runnersOf(salt, weights).filter(({ name }) => isDeclared(name));
    if (runners.length === 0) return undefined;
    return runners.map(({ name, seed, weight }) => ({ name, seed, weight, outcome: outcomeOf(name) }));
  };
  const onRequest = (option: Scope['option'], conditions: Conditions): Test =>
    flag.kind === 'request'
      ? compileConditions({ option, owner: 'the request', fields: subjects.requestFields }, conditions)
      : failing(new SubjectMismatchError(`Only a plain Flag can have "${option}". Remove it from the rollout.`));

  const targets = Array.from(rules.targets, ([subjectId, list]) => ({
    subjectId,
    reader: readerFor(flag, subjectId, subjects),
    list,
    liveAt: list.counts.timed < list.counts.include + list.counts.exclude ? undefined : livenessOf(list),
  }));
  const rollouts = rules.rollouts.map((stored) => {
    const reader = readerFor(flag, stored.subjectId, subjects);
    const scope: Scope = { option: 'where', owner: `subject "${stored.subjectId}"`, fields: reader.source.fields };
    const threshold = thresholdOf(stored.percentage);
    return {
      stored,
      reader,
      timed: isTimed(stored) || stored.ramp !== undefined,
      threshold,
      limit: limitOf(threshold),
      additive: stored.additive,
      where: stored.where && compileConditions(scope, stored.where),
      when: stored.when && onRequest('when', stored.when),
      isToEveryone: stored.subjectId === EVERYONE,
      outcome: typeof stored.variant === 'string' ? outcomeOf(stored.variant) : IS_ON,
      split: typeof stored.variant === 'object' ? splitOf(stored.variant) : undefined,
    };
  });
  const readers = [...targets, ...rollouts].map(({ reader }) => reader);
  const timed = rollouts.some((rollout) => rollout.timed) || targets.some(({ list }) => list.counts.timed > 0);
  const isPlain = rules.switch === 'rules' && !flag.onlyWhen && !timed && rollouts.every(isShare);
  return {
    switch: rules.switch,
    onlyWhen: flag.onlyWhen && onRequest('onlyWhen', flag.onlyWhen),
    targets,
    rollouts,
    soleReader: isPlain && new Set(readers).size === 1 ? readers[0] : undefined,
    soleShare: readers.length === 1 ? rollouts.find(({ where, when }) => !where && !when) : undefined,
    default: flag.default ? IS_ON : IS_OFF,
    bySwitch: rules.switch === 'on' ? outcomeOf(rules.switchVariant) : IS_ON,
    variants: flag.variants,
    outcomeOf,
    seed: seedOf(salt),
    timed,
  };
}

export function conditionsHold({ where, when }: PlannedRollout, object: unknown, input: unknown): boolean {
  return (where === undefined || where(object)) && (when === undefined || when(input));
}

function isShare({ additive, split, isToEveryone, threshold }: PlannedRollout): boolean {
  return !(additive || split || isToEveryone) && threshold > 0 && threshold < BUCKETS;
}

/** Keeps the answer with the time for which it holds, so that a long list is seldom read. */
function livenessOf(list: TargetList): (now: number) => boolean {
  let known: { readonly during: Window; readonly isLive: boolean } | undefined;
  const search = (now: number) => {
    const gap = { from: -Infinity, until: Infinity };
    for (const [, window] of list) {
      const { from = -Infinity, until = Infinity } = window;
      if (isLive(window, now)) return { during: { from, until }, isLive: true };
      if (now < from) gap.until = Math.min(gap.until, from);
      else gap.from = Math.max(gap.from, until);
    }
    return { during: gap, isLive: false };
  };
  return (now) => (known && isLive(known.during, now) ? known : (known = search(now))).isLive;
}

function readerFor(flag: Declaration, subjectId: string, subjects: KnownSubjects): Reader {
  const subject = subjects.get(subjectId);
  if (!subject) {
    return brokenReader(
      new UnknownSubjectError('This process does not know the subject. Add it to start({ subjects }).'),
    );
  }
  if (!fits(flag, { id: subjectId, readsObjects: readsObjects(subject) }))
    return brokenReader(mismatch(flag, subjectId));
  return readerOf(subject);
}

function brokenReader(error: Error): Reader {
  return new Reader({ objectForRequest: failing(error), identifierForObject: failing(error) });
}

function failing(error: Error): () => never {
  return () => {
    throw error;
  };
}
