import { EVERYONE } from '../core/built-in-subjects.js';
import { hasRules, percentageAt } from '../core/rules.js';
import { isLive } from '../core/time.js';
import type { FlagView } from './flag-view.js';
import { whyNeverApplies } from './reach.js';

const DAY = 86_400_000;
const STALE_AFTER_DAYS = 30;

export interface Staleness {
  readonly kind: 'expired' | 'fully-on' | 'fully-off' | 'unchecked' | 'undeclared';
  readonly reason: string;
  readonly nextStep: string;
}

/** Whether a window or ramp of the flag has yet to begin or end. */
export function isScheduled({ rules }: FlagView, now: number): boolean {
  return rules.rollouts.some(({ from = 0, until = 0, ramp }) => Math.max(from, until, ramp?.at ?? 0) > now);
}

/** The one answer that the stored rules give everybody, if there is one. 100% of a subject counts as everybody. */
export function uniformState(view: FlagView, now: number): boolean | undefined {
  const { rules, declaration } = view;
  if (rules.switch !== 'rules') return rules.switch === 'on';
  const live = rules.rollouts.filter((it) => isLive(it, now) && !whyNeverApplies(view, it, now));
  const answers = new Set<boolean>();
  for (const { counts } of rules.targets.values()) {
    if (counts.include > 0) answers.add(true);
    if (counts.exclude > 0) answers.add(false);
  }
  for (const rollout of live) {
    const percentage = percentageAt(rollout, now);
    if (percentage > 0) answers.add(true);
    if (percentage < 100 && !rollout.additive) answers.add(false);
  }
  // On a plain Flag, a subject may well cover only some requests.
  const decidesAll = live.some(
    (it) =>
      !it.where &&
      !it.when &&
      (!it.additive || percentageAt(it, now) === 100) &&
      (it.subjectId === EVERYONE || declaration?.kind === 'typed'),
  );
  if (!decidesAll) answers.add(declaration?.default ?? false);
  return answers.size === 1 ? answers.has(true) : undefined;
}

/** Why the flag should be cleaned up, most pressing first. Empty if it should not. */
export function stalenessOf(view: FlagView, now: number): Staleness[] {
  const { declaration, rules } = view;
  if (!view.inCode || !declaration) {
    const reason = 'Its rules are stored, but no code declares it.';
    return hasRules(rules) ? [{ kind: 'undeclared', reason, nextStep: `Run: typed-rollout remove ${view.id}` }] : [];
  }
  if (declaration.permanent) return [];

  const daysSince = (time: number) => Math.floor((now - time) / DAY);
  const found: Staleness[] = [];
  if (declaration.expires !== undefined && declaration.expires <= now) {
    const reason = `It expired on ${new Date(declaration.expires - 1).toISOString().slice(0, 10)}.`;
    found.push({ kind: 'expired', reason, nextStep: 'Remove it from the code, or move "expires".' });
  }

  // A schedule that ran out is a change as well.
  const moments = rules.rollouts.flatMap(({ from = 0, until = 0, ramp }) => [from, until, ramp?.at ?? 0]);
  const settledFor = daysSince(Math.max(rules.changedAt || declaration.firstSeenAt, ...moments));
  const isRestricted = declaration.onlyWhen !== undefined || view.parent !== undefined;
  const state = settledFor >= STALE_AFTER_DAYS ? uniformState(view, now) : undefined;
  if (state === false || (state && !isRestricted)) {
    found.push({
      kind: state ? 'fully-on' : 'fully-off',
      reason: `It has been fully ${state ? 'on' : 'off'} for ${settledFor} days.`,
      nextStep: `${state ? 'Keep the new code and delete the old' : 'Delete the feature'}, then the flag; or mark it "permanent".`,
    });
  }

  const uncheckedFor = daysSince(declaration.checkedAt ?? declaration.firstSeenAt);
  if (uncheckedFor >= STALE_AFTER_DAYS) {
    const reason = `No process has checked it for ${uncheckedFor} days.`;
    found.push({ kind: 'unchecked', reason, nextStep: 'If no code uses it, delete its declaration.' });
  }
  return found;
}
