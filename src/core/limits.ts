export const MAX_TARGET_LENGTH = 255;
export const MAX_TARGETS_PER_FLAG = 2_000_000;
export const MAX_ROLLOUTS_PER_FLAG = 1_000;
export const MAX_FLAGS = 10_000;
/** Longer lists belong in targets, where the time of a lookup does not grow. */
export const MAX_VALUES_PER_CONDITION = 1_000;

/** A count as it stands in a message, the same in every locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
