// The order of evaluation. Checks and explanations both run this; an explanation passes a trace to be filled in.
import { byBrokenRollout, errorOfTargets, reportRollout } from './broken-rules.js';
import type { Evaluable, Pin } from './evaluable.js';
import type { Reason, Trace } from './explanation.js';
import { bucketAt, BUCKETS, isWithin, limitOf, thresholdOf } from './hash.js';
import { IS_OFF, IS_ON, isOn, nameOf, outcomeNamed, UNIDENTIFIED, type Outcome } from './outcome.js';
import { conditionsHold, type Plan, type PlannedRollout } from './plan.js';
import { processWide } from '../process-wide.js';
import { percentageAt, type StoredRollout } from '../rules/rules.js';
import { bySoleSubject } from './short-way.js';
import { winnerOf } from './split.js';
import { isLive } from '../rules/time.js';

/** Set by `typed-rollout/testing`. An override is a state, the name of a variant, or `'off'`. */
export const overrides: { lookUp: ((flag: Evaluable) => boolean | string | undefined) | undefined } = processWide(
  'overrides',
  () => ({ lookUp: undefined }),
);

// What a rule gives in place of an outcome if it does not decide. Over several rules, the lowest tells the most.
const NOT_ASKED = -1;
const FOUND_NOBODY = -2;
const FOUND_SOMEBODY = -3;

/** Whether the flag is on. `input` is a request if `isRequest`, else the flag's object. It counts as no check. */
function evaluate(flag: Evaluable, input: unknown, isRequest: boolean, pin?: Pin): boolean {
  return isOn(outcomeOf(flag, input, isRequest, pin, undefined));
}

/** Like `evaluate`, but gives the variant. That of a flag without variants is `'on'` or `'off'`. */
export function variantAt(flag: Evaluable, input: unknown, isRequest: boolean, pin?: Pin): string {
  return nameOf(outcomeOf(flag, input, isRequest, pin, undefined), flag.planAt(pin).variants);
}

export const outcomeOf = (
  flag: Evaluable,
  input: unknown,
  isRequest: boolean,
  pin: Pin | undefined,
  trace: Trace | undefined,
): Outcome => {
  const plan = flag.planAt(pin);
  const reader = plan.soleReader;
  return reader !== undefined &&
    trace === undefined &&
    flag.parent === undefined &&
    flag.environment === undefined &&
    overrides.lookUp === undefined
    ? bySoleSubject(flag, plan, reader, input, isRequest)
    : byAllSteps(flag, plan, input, isRequest, pin, trace);
};

function byAllSteps(
  flag: Evaluable,
  plan: Plan,
  input: unknown,
  isRequest: boolean,
  pin: Pin | undefined,
  trace: Trace | undefined,
): Outcome {
  const override = overrides.lookUp?.(flag);
  if (override !== undefined) return decide(forced(plan, override), 'override', trace);

  if (plan.switch === 'off') return decide(IS_OFF, 'switch', trace);
  if (flag.parent !== undefined && !evaluate(flag.parent, input, isRequest, pin))
    return decide(IS_OFF, 'parent', trace);
  if (plan.onlyWhen !== undefined && !onlyWhenHolds(flag, plan, input)) return decide(IS_OFF, 'condition', trace);
  if (flag.environment !== undefined) {
    return decide(forced(plan, flag.environmentVariant ?? flag.environment), 'environment', trace);
  }
  if (plan.switch === 'on') return decide(plan.bySwitch, 'switch', trace);

  const now = plan.timed ? (pin?.now ?? Date.now()) : 0;
  let found = plan.targets.length > 0 ? byTargets(flag, plan, input, isRequest, now, trace) : NOT_ASKED;
  if (found >= 0) return found;
  for (let index = 0; index < plan.rollouts.length; index++) {
    const rollout = plan.rollouts[index]!;
    const result = byRollout(flag, plan, rollout, input, isRequest, now, trace);
    // `everyone` finds itself in anything, which says nothing of whether the application's subjects work.
    if (result >= 0) return rollout.isToEveryone && found === FOUND_NOBODY ? result | UNIDENTIFIED : result;
    if (result < found && !rollout.isToEveryone) found = result;
  }
  flag.noteDefault();
  return decide(found === FOUND_NOBODY ? plan.default | UNIDENTIFIED : plan.default, 'default', trace);
}

function decide(outcome: Outcome, reason: Reason, trace: Trace | undefined): Outcome {
  if (trace !== undefined) trace.reason = reason;
  return outcome;
}

function forced(plan: Plan, answer: boolean | string): Outcome {
  if (typeof answer === 'boolean') return answer ? IS_ON : IS_OFF;
  return outcomeNamed(answer, plan.variants) ?? IS_ON;
}

function onlyWhenHolds(flag: Evaluable, plan: Plan, request: unknown): boolean {
  try {
    return plan.onlyWhen!(request);
  } catch (cause) {
    flag.reportBroken('"onlyWhen"', cause);
    return false;
  }
}

function byTargets(
  flag: Evaluable,
  plan: Plan,
  input: unknown,
  isRequest: boolean,
  now: number,
  trace: Trace | undefined,
): number {
  let found = NOT_ASKED;
  let includedBy: string | undefined;
  let includedAs: string | undefined;
  let variant: string | undefined;
  let broken: { subjectId: string; error: Error } | undefined;

  for (let index = 0; index < plan.targets.length; index++) {
    const targets = plan.targets[index]!;
    const { subjectId, reader, list } = targets;
    let identifier: string | undefined;
    try {
      identifier = reader.identify(isRequest ? reader.objectIn(input) : input);
    } catch (cause) {
      const error = errorOfTargets(flag, targets, now, cause);
      if (error !== undefined) broken ??= { subjectId, error };
    }
    if (found !== FOUND_SOMEBODY && (targets.liveAt === undefined || targets.liveAt(now))) {
      found = identifier === undefined ? FOUND_NOBODY : FOUND_SOMEBODY;
    }
    if (identifier === undefined || !list.mayHold(identifier, reader.hasher, plan.seed)) continue;
    const target = list.lookUp(identifier, now);
    if (target === undefined) continue;
    if (target.kind === 'exclude') return byTarget(IS_OFF, subjectId, identifier, trace);
    if (includedBy === undefined) {
      includedBy = subjectId;
      includedAs = identifier;
      variant = target.variant;
    }
  }

  if (broken !== undefined) {
    if (trace !== undefined) Object.assign(trace, broken);
    return decide(plan.default, 'error', trace);
  }
  return includedBy === undefined ? found : byTarget(plan.outcomeOf(variant), includedBy, includedAs!, trace);
}

function byTarget(outcome: Outcome, subjectId: string, identifier: string, trace: Trace | undefined): Outcome {
  if (trace === undefined) return outcome;
  trace.subjectId = subjectId;
  trace.identifier = identifier;
  return decide(outcome, isOn(outcome) ? 'included' : 'excluded', trace);
}

function byRollout(
  flag: Evaluable,
  plan: Plan,
  rollout: PlannedRollout,
  input: unknown,
  isRequest: boolean,
  now: number,
  trace: Trace | undefined,
): number {
  const threshold = rollout.timed ? thresholdAt(rollout.stored, now) : rollout.threshold;
  if (threshold === undefined) return NOT_ASKED;

  let identifier: string | undefined;
  try {
    const object = isRequest ? rollout.reader.objectIn(input) : input;
    identifier = rollout.reader.identify(object);
    if (identifier === undefined) return FOUND_NOBODY;
    if (!conditionsHold(rollout, object, input)) return FOUND_SOMEBODY;
  } catch (cause) {
    const outcome = byBrokenRollout(flag, plan, rollout, threshold, cause, trace);
    return outcome ?? (identifier === undefined ? FOUND_NOBODY : FOUND_SOMEBODY);
  }

  const { hasher } = rollout.reader;
  const limit = threshold === rollout.threshold ? rollout.limit : limitOf(threshold);
  const state = threshold === BUCKETS || (threshold > 0 && isWithin(limit, hasher.hash(plan.seed, identifier)));
  if (!state && rollout.additive) return FOUND_SOMEBODY;
  if (trace !== undefined) traceRollout(trace, plan, rollout, identifier, threshold, state);
  if (!state) return IS_OFF;
  return rollout.split === undefined ? rollout.outcome : winnerOf(rollout.split, identifier, hasher).outcome;
}

/** The identifier by which a rollout applies to the input; `undefined` if it does not apply, or cannot be evaluated. */
export function identifierUnder(
  flag: Evaluable,
  rollout: PlannedRollout,
  input: unknown,
  isRequest: boolean,
): string | undefined {
  try {
    const object = isRequest ? rollout.reader.objectIn(input) : input;
    const identifier = rollout.reader.identify(object);
    return identifier !== undefined && conditionsHold(rollout, object, input) ? identifier : undefined;
  } catch (cause) {
    reportRollout(flag, rollout.stored, cause);
    return undefined;
  }
}

/** `undefined` outside the rollout's window. */
export function thresholdAt(rollout: StoredRollout, now: number): number | undefined {
  return isLive(rollout, now) ? thresholdOf(percentageAt(rollout, now)) : undefined;
}

function traceRollout(
  trace: Trace,
  plan: Plan,
  { stored, split, reader, isToEveryone }: PlannedRollout,
  identifier: string,
  threshold: number,
  state: boolean,
): void {
  trace.reason = 'rollout';
  trace.subjectId = stored.subjectId;
  trace.rolloutId = stored.id;
  trace.percentage = threshold / 1000;
  if (isToEveryone) return;
  trace.identifier = identifier;
  trace.bucket = bucketAt(reader.hasher.hash(plan.seed, identifier));
  if (state && split !== undefined) trace.bySplit = true;
}
