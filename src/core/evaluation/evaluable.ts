import type { Snapshot } from '../rules/snapshot.js';
import type { Plan } from './plan.js';

/** One snapshot and one reading of the clock, to evaluate against in place of the current ones. */
export interface Pin {
  readonly snapshot: Snapshot;
  readonly now: number;
}

/** A flag, as the evaluator sees it. */
export interface Evaluable {
  readonly parent: Evaluable | undefined;
  readonly environment: boolean | undefined;
  readonly environmentVariant: string | undefined;
  planAt(pin: Pin | undefined): Plan;
  noteDefault(): void;
  reportBroken(rule: string, cause: unknown): Error;
}
