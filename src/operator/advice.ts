// What an operator should know before a change: who may lose the feature, and whether it does anything at all.
import { EVERYONE } from '../core/built-in-subjects.js';
import { environmentVariableOf } from '../core/ids.js';
import { percentageAt, type StoredRollout } from '../core/rules.js';
import { isLive } from '../core/time.js';
import type { Change } from '../store/store.js';
import type { FlagView } from './flag-view.js';
import { covers, rangeOf, whyNeverApplies } from './reach.js';
import { closedAncestor, plural, type Wording } from './wording.js';

export interface Warning {
  readonly kind: 'loss' | 'no-effect' | 'takeover' | 'unknown';
  readonly text: string;
  /** The loss comes from an older rollout to another subject, and `additive` would prevent it. */
  readonly additiveWouldKeep?: boolean;
}

export const NOTHING_CHANGES: Warning = { kind: 'no-effect', text: 'Nothing changes: the rules already say this.' };

const loss = (text: string): Warning => ({ kind: 'loss', text });
const noEffect = (why: string): Warning => ({ kind: 'no-effect', text: `This has no effect: ${why}.` });

/** `before` is the flag as it was. */
export function adviseOn(before: FlagView, change: Change, words: Wording): Warning[] {
  const after: FlagView = { ...before, rules: { ...before.rules, ...change.flag } };
  const { detail } = change.entry;
  const warnings: Warning[] = [];
  if (!before.inCode && change.flag.present) {
    warnings.push({ kind: 'unknown', text: `No code is known to declare flag "${before.id}".` });
  }
  if (detail.after.switch === 'off') return [...warnings, loss('Everybody who has the feature loses it.')];
  const overruled = whyOverruled(after, detail.after.switch !== undefined);
  if (overruled) warnings.push({ kind: 'no-effect', text: `This has no effect for now: ${overruled}.` });
  if (detail.before.switch === 'on') warnings.push(loss('Those whom the rules do not give the feature lose it.'));

  const [dropped = [], put = []] = [detail.before.rollouts, detail.after.rollouts];
  for (const rollout of put) {
    const old = dropped.find(({ id }) => id === rollout.id);
    warnings.push(...onRollout(before, after, rollout, old, words));
  }
  for (const rollout of dropped.filter(({ id }) => !put.some((other) => other.id === id))) {
    warnings.push(...onRemoval(before, after, rollout, words));
  }
  return [...warnings, ...onTargets(before, change, words)];
}

/** What, earlier in the order of evaluation, decides in place of the rules. */
export function whyOverruled(view: FlagView, ignoringSwitch: boolean = false): string | undefined {
  const closed = closedAncestor(view);
  const forced = view.declaration?.environment;
  if (view.rules.switch === 'off') return 'the switch is off';
  if (closed) return `the parent flag "${closed.id}" is off`;
  if (forced !== undefined) return `${environmentVariableOf(view.id)} forces the flag ${forced ? 'on' : 'off'}`;
  return view.rules.switch === 'on' && !ignoringSwitch ? 'the switch is on' : undefined;
}

function points(high: number, low: number): string {
  return `${Math.round((high - low) * 1000) / 1000}%`;
}

function onRollout(
  before: FlagView,
  after: FlagView,
  rollout: StoredRollout,
  old: StoredRollout | undefined,
  words: Wording,
): Warning[] {
  const { now } = words;
  const never = whyNeverApplies(after, rollout, now);
  const wasDeciding = old !== undefined && !whyNeverApplies(before, old, now);
  if (never) return wasDeciding ? onRemoval(before, after, old, words) : [noEffect(never)];

  const start = Math.max(now, rollout.from ?? now);
  const { low, high } = rangeOf(rollout, start);
  const subject = words.subject(rollout.subjectId);
  const whoLoses = (share: number) =>
    rollout.subjectId === EVERYONE
      ? 'Everybody whom it covers loses'
      : `Up to ${points(share, low)} of ${subject} lose`;
  const warnings: Warning[] = [];

  if (wasDeciding && isLive(old, now) && percentageAt(old, now) > 0) {
    if (low < percentageAt(old, now)) warnings.push(loss(`${whoLoses(percentageAt(old, now))} the feature.`));
    if (!covers({ ...rollout, additive: false }, old, now)) {
      warnings.push(loss('Those whom the new conditions or window leave out may lose the feature.'));
    }
  } else if (low < percentageAt(rollout, start)) {
    warnings.push(loss(`${whoLoses(percentageAt(rollout, start))} the feature again as the ramp falls.`));
  }
  const decidedAlready = wasDeciding && !old.additive && covers(old, rollout, now);
  if (rollout.additive || low === 100 || decidedAlready) {
    return warnings.length > 0 || old ? warnings : onRepeat(before, rollout, now);
  }

  const older = before.rules.rollouts.filter(
    (it) => it.id < rollout.id && !whyNeverApplies(before, it, start) && (it.from ?? 0) < (rollout.until ?? Infinity),
  );
  for (const other of older) {
    const share = rangeOf(other, start).high;
    const through = `through the older rollout ${other.id} (${words.audience(other, share)})`;
    if (other.subjectId === rollout.subjectId) {
      if (share > low) warnings.push(loss(`${whoLoses(share)} the feature that they have ${through}.`));
    } else if (share > 0) {
      warnings.push({ ...loss(`Some who have the feature ${through} may lose it.`), additiveWouldKeep: high > 0 });
    }
  }
  if (before.declaration?.default && !older.some((other) => !other.additive && covers(other, rollout, start))) {
    warnings.push(loss(`${whoLoses(100)} the feature, which is on by default.`));
  }
  if (warnings.length > 0 || old) return warnings;
  return high === 0 ? [noEffect('nobody whom it covers has the feature')] : onRepeat(before, rollout, now);
}

/** A new rollout that gives the feature only to those who have it. */
function onRepeat({ rules, declaration }: FlagView, rollout: StoredRollout, now: number): Warning[] {
  const [newest] = rules.rollouts;
  if (!newest) return declaration?.default ? [noEffect('the flag is on by default')] : [];
  const givesAsMuch =
    covers({ ...newest, additive: false }, rollout, now) && rangeOf(newest, now).low >= rangeOf(rollout, now).high;
  return givesAsMuch ? [noEffect(`rollout ${newest.id} already gives the feature to all of them`)] : [];
}

function onRemoval(before: FlagView, after: FlagView, rollout: StoredRollout, words: Wording): Warning[] {
  const { now } = words;
  const never = whyNeverApplies(before, rollout, now);
  if (never) return [{ kind: 'no-effect', text: `Removing rollout ${rollout.id} changes no answer: ${never}.` }];
  const next = after.rules.rollouts.find(
    (it) => it.id < rollout.id && isLive(it, now) && !whyNeverApplies(after, it, now),
  );
  const byDefault = `the default (${after.declaration?.default ? 'on' : 'off'})`;
  const takesAll = next && covers(next, rollout, now);
  const text = next
    ? `Rollout ${next.id} (${words.audience(next)}) takes over${takesAll ? '' : ` where it applies, and after it older rules and ${byDefault}`}.`
    : `No older rollout is live, so ${byDefault} takes over.`;
  const keepsAll = next
    ? takesAll && percentageAt(next, now) >= percentageAt(rollout, now)
    : after.declaration?.default;
  const mayLose = isLive(rollout, now) && percentageAt(rollout, now) > 0 && !keepsAll;
  const losses = mayLose
    ? [loss(`Those who have the feature through rollout ${rollout.id} (${words.audience(rollout)}) may lose it.`)]
    : [];
  return [{ kind: 'takeover', text }, ...losses];
}

function onTargets({ rules }: FlagView, { entry, added, removed }: Change, { now }: Wording): Warning[] {
  const counts = { excluded: 0, ended: 0, stillExcluded: 0 };
  for (const { kind, until, subjectId, identifier, from } of added) {
    if (until !== undefined && until <= now) counts.ended++;
    else if (kind === 'exclude') counts.excluded++;
    else if (
      entry.action === 'include' &&
      rules.targets.get(subjectId)?.lookUp(identifier, Math.max(now, from ?? 0)) === 'exclude'
    ) {
      counts.stillExcluded++;
    }
  }
  const dropsInclusions =
    entry.action === 'include' || entry.action === 'exclude'
      ? 0
      : removed.filter((it) => it.kind === 'include' && isLive(it, now)).length;
  const withoutEffect = (count: number, why: string): Warning => ({
    kind: 'no-effect',
    text: `This has no effect for ${plural(count, 'target')}: ${why}.`,
  });
  return [
    counts.excluded > 0 && loss(`${plural(counts.excluded, 'excluded identifier')} cannot have the feature any more.`),
    dropsInclusions > 0 && loss(`${plural(dropsInclusions, 'included identifier')} may lose the feature.`),
    counts.ended > 0 && withoutEffect(counts.ended, 'the window has ended'),
    counts.stillExcluded > 0 && withoutEffect(counts.stillExcluded, 'an exclusion wins over an inclusion'),
  ].filter((warning) => warning !== false);
}
