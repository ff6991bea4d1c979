// What becomes of a rule whose subject or condition throws: it is reported, and then passed over or gives the default.
import type { StoredRollout } from '../rules/rules.js';
import { isUnreadableObject } from '../subjects/identifier.js';
import type { Evaluable } from './evaluable.js';
import type { Trace } from './explanation.js';
import { BUCKETS } from './hash.js';
import type { Outcome } from './outcome.js';
import type { Plan, PlannedRollout, PlannedTargets } from './plan.js';

/** Gives the error if the flag must fall to its default, because the list might have excluded somebody. */
export function errorOfTargets(
  flag: Evaluable,
  { subjectId, list }: PlannedTargets,
  now: number,
  cause: unknown,
): Error | undefined {
  const error = flag.reportBroken(`the targets of "${subjectId}"`, cause);
  return list.mayExclude(now) && !isUnreadableObject(cause) ? error : undefined;
}

export function reportRollout(flag: Evaluable, { id, subjectId }: StoredRollout, cause: unknown): Error {
  return flag.reportBroken(`rollout ${id} to "${subjectId}"`, cause);
}

/** `undefined` if the rollout is passed over. */
export function byBrokenRollout(
  flag: Evaluable,
  plan: Plan,
  { stored, additive }: PlannedRollout,
  threshold: number,
  cause: unknown,
  trace: Trace | undefined,
): Outcome | undefined {
  const error = reportRollout(flag, stored, cause);
  // A rule that could only have said on is skipped. A broken restriction must not uncover an older, wider rule.
  if (additive || threshold === BUCKETS || isUnreadableObject(cause)) return undefined;
  if (trace !== undefined) {
    Object.assign(trace, { reason: 'error', subjectId: stored.subjectId, rolloutId: stored.id, error });
  }
  return plan.default;
}
