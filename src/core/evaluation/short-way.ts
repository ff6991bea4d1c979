// What the walk of evaluate.ts would give for a plan with a `soleReader`, with the subject asked only once. A property
// test holds the two equal.
import { byBrokenRollout, errorOfTargets } from './broken-rules.js';
import type { Evaluable } from './evaluable.js';
import { isWithin } from './hash.js';
import { IS_OFF, UNIDENTIFIED, type Outcome } from './outcome.js';
import { conditionsHold, type Plan } from './plan.js';
import type { Reader } from './reader.js';

/** No rule of such a plan has a window. */
const ANY_TIME = 0;

/** Short enough that V8 inlines it into the caller. */
export const bySoleSubject = (
  flag: Evaluable,
  plan: Plan,
  reader: Reader,
  input: unknown,
  isRequest: boolean,
): Outcome => {
  let object: unknown;
  let identifier: string | undefined;
  try {
    object = isRequest ? reader.objectIn(input) : input;
    identifier = reader.identify(object);
  } catch (cause) {
    return byBrokenSubject(flag, plan, cause);
  }
  if (identifier === undefined) return plan.default | UNIDENTIFIED;
  const share = plan.soleShare;
  if (share === undefined) return byIdentifier(flag, plan, reader, identifier, object, input);
  return isWithin(share.limit, reader.hasher.hashFirst(plan.seed, identifier)) ? share.outcome : IS_OFF;
};

const byIdentifier = (
  flag: Evaluable,
  plan: Plan,
  { hasher }: Reader,
  identifier: string,
  object: unknown,
  input: unknown,
): Outcome => {
  const { targets, rollouts, seed } = plan;
  if (targets.length > 0 && targets[0]!.list.mayHold(identifier, hasher, seed)) {
    const target = targets[0]!.list.lookUp(identifier, ANY_TIME);
    if (target !== undefined) return target.kind === 'exclude' ? IS_OFF : plan.outcomeOf(target.variant);
  }
  for (let index = 0; index < rollouts.length; index++) {
    const rollout = rollouts[index]!;
    try {
      if (!conditionsHold(rollout, object, input)) continue;
    } catch (cause) {
      const outcome = byBrokenRollout(flag, plan, rollout, rollout.threshold, cause, undefined);
      if (outcome === undefined) continue;
      return outcome;
    }
    return isWithin(rollout.limit, hasher.hash(seed, identifier)) ? rollout.outcome : IS_OFF;
  }
  return plan.default;
};

function byBrokenSubject(flag: Evaluable, plan: Plan, cause: unknown): Outcome {
  if (plan.targets.some((targets) => errorOfTargets(flag, targets, ANY_TIME, cause))) return plan.default;
  for (const rollout of plan.rollouts) {
    const outcome = byBrokenRollout(flag, plan, rollout, rollout.threshold, cause, undefined);
    if (outcome !== undefined) return outcome;
  }
  return plan.default | UNIDENTIFIED;
}
