import type { Staleness } from '../../operator/staleness.js';

export interface Use {
  /** Relative to the working folder, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

/** One flag of the report, as `stale --json` prints it. */
export interface StaleFlag {
  readonly id: string;
  readonly owner?: string;
  readonly stale: readonly Staleness[];
  /** Only after a scan. */
  readonly uses?: readonly Use[];
}
