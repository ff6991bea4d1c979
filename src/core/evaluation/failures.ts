// Where a failure falls in the watched rollouts. No other rule is asked: the bucket is a fair draw whatever they say.
import type { StoredRollout } from '../rules/rules.js';
import type { Evaluable } from './evaluable.js';
import { thresholdAt, identifierUnder } from './evaluate.js';
import { bucketOf, BUCKETS } from './hash.js';

/** One failure, as one watched rollout sees it. It holds no identifier. */
export interface Failure {
  readonly flagId: string;
  readonly rollout: StoredRollout;
  readonly bucket: number;
  /** The rollout's percentage at that moment: over 0, and under 100. */
  readonly share: number;
  /** Whether the bucket is under the share, so that the rollout says on. */
  readonly isUnder: boolean;
  /** Whether it was reported on the flag itself, and not for the whole request. */
  readonly onFlag: boolean;
  readonly at: number;
}

/** One for each of the flag's watched rollouts that is live, applies to the input, and has somebody to compare with. */
export function failuresIn(flag: Evaluable, input: unknown, isRequest: boolean, onFlag: boolean): Failure[] {
  const plan = flag.planAt(undefined);
  const at = Date.now();
  return plan.rollouts.flatMap((planned) => {
    const rollout = planned.stored;
    const threshold = rollout.watched && thresholdAt(rollout, at);
    if (!threshold || threshold === BUCKETS) return [];
    const identifier = identifierUnder(flag, planned, input, isRequest);
    if (identifier === undefined) return [];
    const bucket = bucketOf(plan.seed, identifier);
    return {
      flagId: rollout.flagId,
      rollout,
      bucket,
      share: threshold / 1000,
      isUnder: bucket < threshold,
      onFlag,
      at,
    };
  });
}
