// Rules in plain words, the same in the admin page and the CLI. All of it is plain text, for the caller to escape.
import { EVERYONE } from '../core/built-in-subjects.js';
import { splitNegation } from '../core/conditions.js';
import { environmentVariableOf, nameFromId } from '../core/ids.js';
import { formatCount } from '../core/limits.js';
import { isPlainObject } from '../core/options.js';
import { percentageAt, type Conditions, type Json, type StoredRollout, type StoredTarget } from '../core/rules.js';
import { isLive, type Window } from '../core/time.js';
import { subjectName, type Terms } from '../manager/catalog.js';
import type { StoredEntry, StoredSide } from '../store/store.js';
import { formatTime } from './calendar.js';
import type { FlagView } from './flag-view.js';
import { whyNeverApplies } from './reach.js';

const OPERATORS: Record<string, [holds: string, fails: string]> = {
  startsWith: ['starts with', 'does not start with'],
  endsWith: ['ends with', 'does not end with'],
  contains: ['contains', 'does not contain'],
  min: ['is at least', 'is under'],
  max: ['is at most', 'is over'],
  from: ['is from', 'is before'],
  until: ['is before', 'is from'],
};
const VALUES_SHOWN = 5;
const SWITCH_WORDS = { on: 'Turned on for everyone', off: 'Turned off', rules: 'Set to follow its rules' };

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

function valuesText(value: Json): string {
  const values: readonly Json[] = Array.isArray(value) ? value : [value];
  const shown = values.slice(0, VALUES_SHOWN).map((it) => (typeof it === 'string' && it ? it : JSON.stringify(it)));
  return [...shown, ...(values.length > VALUES_SHOWN ? [`${values.length - VALUES_SHOWN} more`] : [])].join(' or ');
}

function conditionText(name: string, condition: Json, onRequest: boolean): string {
  const { negated, inner } = splitNegation(condition);
  const is = negated ? 'is not' : 'is';
  if (onRequest && name === 'path') return `path ${is} under ${valuesText(inner)}`;
  if (onRequest && ['parameter', 'header', 'cookie'].includes(name)) {
    if (!isPlainObject(inner)) return `${name} ${valuesText(inner)} ${is} set`;
    const { name: part, value } = inner as { name: string; value: Json };
    return conditionText(`${name} ${part}`, negated ? { not: value } : value, false);
  }
  if (!isPlainObject(inner) || !Object.keys(inner).every((key) => Object.hasOwn(OPERATORS, key))) {
    return `${name} ${is} ${valuesText(inner)}`;
  }
  const parts = Object.entries(inner).map(([key, value]) => `${OPERATORS[key]![Number(negated)]} ${valuesText(value)}`);
  return `${name} ${parts.join(negated ? ' or ' : ' and ')}`;
}

/** "plan is premium and seats is at least 10". */
export function conditionsText(conditions: Conditions, scope: 'where' | 'when'): string {
  return Object.entries(conditions)
    .map(([name, condition]) => conditionText(name, condition, scope === 'when'))
    .join(' and ');
}

/** Puts rules into words, with the names that a catalog has, at one moment and in one time zone. */
export class Wording {
  constructor(
    private readonly terms: Terms,
    readonly now: number,
    readonly timeZone: string,
  ) {}

  time(time: number): string {
    return formatTime(time, this.timeZone);
  }

  subject(id: string): string {
    const subject = this.terms.subjects.get(id);
    return id === EVERYONE ? EVERYONE : subject ? subjectName(subject) : nameFromId(id);
  }

  /** "from … until …", or nothing. */
  window({ from, until }: Window): string {
    const parts = [from !== undefined && `from ${this.time(from)}`, until !== undefined && `until ${this.time(until)}`];
    return parts.filter(Boolean).join(' ');
  }

  /** "25% of Accounts where plan is premium". The percentage is the present one unless another is given. */
  audience(rollout: StoredRollout, percentage: number = percentageAt(rollout, this.now)): string {
    const { subjectId, where, when } = rollout;
    const everyoneOrNobody = percentage === 0 ? 'Nobody' : 'Everyone';
    return [
      subjectId === EVERYONE ? everyoneOrNobody : `${percentage}% of ${this.subject(subjectId)}`,
      where && `where ${conditionsText(where, 'where')}`,
      when && `when ${conditionsText(when, 'when')}`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  /** The whole rule: audience, window, ramp, and whether it is additive. */
  rollout(rollout: StoredRollout): string {
    const { percentage, ramp, additive } = rollout;
    return [
      this.audience(rollout, percentage),
      this.window(rollout),
      ramp && `${ramp.to < percentage ? 'falling' : 'rising'} to ${ramp.to}% by ${this.time(ramp.at)}`,
      additive && 'additive',
    ]
      .filter(Boolean)
      .join(', ');
  }

  target(target: StoredTarget): string {
    const kind = target.kind === 'include' ? 'included' : 'excluded';
    return `${target.identifier} (${[`${this.subject(target.subjectId)}, ${kind}`, this.window(target)].join(' ').trim()})`;
  }

  /** Who gets the flag now: "25% of Accounts, and 3 included". */
  summary(view: FlagView): string {
    const { declaration, rules } = view;
    if (rules.switch === 'off') return 'Nobody: the switch is off';
    const closed = closedAncestor(view);
    if (closed) return `Nobody: ${closed.name} is off`;
    const onlyWhen = declaration?.onlyWhen ? `, only when ${conditionsText(declaration.onlyWhen, 'when')}` : '';
    const all = view.parent ? `Everyone who has ${view.parent.name}` : 'Everyone';
    const variable = environmentVariableOf(view.id);
    if (declaration?.environment === false) return `Nobody: forced by ${variable}`;
    if (declaration?.environment) return `${all}${onlyWhen}: forced by ${variable}`;
    if (rules.switch === 'on') return `${all}${onlyWhen}: the switch is on`;

    const live = rules.rollouts.filter(
      (it) => isLive(it, this.now) && !whyNeverApplies(view, it, this.now, this.now + 1),
    );
    const shown = live.filter((it) => declaration?.default || live.length > 1 || percentageAt(it, this.now) > 0);
    const parts = shown.slice(0, 2).map((rollout) => this.audience(rollout));
    if (shown.length > 2) parts.push(plural(shown.length - 2, 'more rollout'));
    const decidesAll = live.some((it) => it.subjectId === EVERYONE && !it.where && !it.when);
    if (declaration?.default && !decidesAll)
      parts.push(parts.length > 0 ? 'all others by default' : `${all}, by default`);

    const count = (kind: 'include' | 'exclude') =>
      [...rules.targets.values()].reduce((sum, it) => sum + it.counts[kind], 0);
    const included = count('include') > 0 ? `${formatCount(count('include'))} included` : '';
    const who = [parts.join('; '), included].filter(Boolean).join(', and ');
    if (!who) return 'Nobody';
    const within = view.parent && !who.startsWith(all) ? `, within ${view.parent.name}` : '';
    return `${who}${count('exclude') > 0 ? `, less ${formatCount(count('exclude'))} excluded` : ''}${within}${onlyWhen}`;
  }

  /** What a history entry did, in one line. */
  entry({ action, detail: { before, after, reverts } }: StoredEntry): string {
    const [old, made] = [before.rollouts?.[0], after.rollouts?.[0]];
    const targets = (side: StoredSide) => {
      const { count = 0, sample = [] } = side.targets ?? {};
      return `${count === 1 ? sample[0]?.identifier : formatCount(count)} of ${this.subject(sample[0]?.subjectId ?? '')}`;
    };
    const lines: Record<StoredEntry['action'], () => string> = {
      rollout: () => `Added a rollout: ${this.rollout(made!)}`,
      updateRollout: () => `Changed rollout ${made!.id} to: ${this.rollout(made!)}`,
      removeRollout: () => `Removed a rollout: ${this.rollout(old!)}`,
      include: () => `Included ${targets(after)}`,
      exclude: () => `Excluded ${targets(after)}`,
      removeTargets: () => `Removed the ${before.targets?.count === 1 ? 'target' : 'targets:'} ${targets(before)}`,
      switch: () => SWITCH_WORDS[after.switch!],
      remove: () => 'Removed all rules',
      revert: () => `Reverted revision ${reverts}`,
      import: () => 'Imported rules',
    };
    return lines[action]();
  }

  /** The "before" or "after" of a history entry, one thing a line. */
  side({ switch: position, rollouts = [], targets }: StoredSide): string[] {
    const sample = targets?.sample.slice(0, VALUES_SHOWN) ?? [];
    const more = (targets?.count ?? 0) - sample.length;
    return [
      ...(position ? [`Switch: ${position}`] : []),
      ...rollouts.map((rollout) => `Rollout ${rollout.id}: ${this.rollout(rollout)}`),
      ...sample.map((target) => `Target: ${this.target(target)}`),
      ...(more > 0 ? [`and ${plural(more, 'more target')}`] : []),
    ];
  }
}

/** The nearest flag above this one that is off for all. */
export function closedAncestor({ parent }: FlagView): FlagView | undefined {
  if (!parent) return undefined;
  const { rules, declaration } = parent;
  const canBeOn =
    declaration?.environment ??
    (rules.switch === 'on' || rules.rollouts.length > 0 || rules.targetCount > 0 || (declaration?.default ?? true));
  return rules.switch === 'off' || !canBeOn ? parent : closedAncestor(parent);
}
