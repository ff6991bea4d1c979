// The order of evaluation, written as plainly as it can be, with nothing from src/.
import murmurhash from 'murmurhash';

export const IDENTIFY = {
  accounts: (account) => account.id,
  teams: (account) => account.team,
  everyone: () => 'everyone',
  broken: (account) => (account.id % 5 === 0 ? JSON.parse('{') : account.id),
};

const bucket = (flagId, identifier) =>
  Math.floor((murmurhash.v3(String(identifier), murmurhash.v3(flagId, 0)) * 100_000) / 2 ** 32);
const isLive = ({ from = -Infinity, until = Infinity }, now) => from <= now && now < until;

export class ModelFlag {
  position = 'rules';
  /** Newest first. */
  rollouts = [];
  targets = [];

  constructor(id, byDefault, parent?) {
    Object.assign(this, { id, byDefault, parent });
  }

  addTargets(kind, subject, identifiers, window) {
    const isSame = (it) =>
      it.kind === kind && it.subject === subject && identifiers.includes(it.identifier) && it.from === window.from;
    this.targets = [
      ...this.targets.filter((it) => !isSame(it)),
      ...identifiers.map((identifier) => ({ kind, subject, identifier, ...window })),
    ];
  }

  removeTargets(subject, identifiers) {
    this.targets = this.targets.filter((it) => it.subject !== subject || !identifiers.includes(it.identifier));
  }

  answer(account, now) {
    if (this.position === 'off') return [false, 'switch'];
    if (this.parent && !this.parent.answer(account, now)[0]) return [false, 'parent'];
    if (this.position === 'on') return [true, 'switch'];

    const listed = this.targets.filter((it) => isLive(it, now) && IDENTIFY[it.subject](account) === it.identifier);
    if (listed.some(({ kind }) => kind === 'exclude')) return [false, 'excluded'];
    if (listed.length > 0) return [true, 'included'];

    for (const rollout of this.rollouts.filter((it) => isLive(it, now))) {
      const { ramp, where, additive } = rollout;
      const start = rollout.from ?? rollout.createdAt;
      const progress = ramp ? Math.min((now - start) / (ramp.at - start), 1) : 0;
      const threshold = Math.round((rollout.percentage + ((ramp?.to ?? 0) - rollout.percentage) * progress) * 1000);
      let identifier;
      try {
        identifier = IDENTIFY[rollout.subject](account);
      } catch {
        if (additive || threshold === 100_000) continue;
        return [this.byDefault, 'error'];
      }
      if (identifier === undefined) continue;
      if (where?.seats && !(account.seats >= where.seats.min)) continue;
      if (where?.plan && (account.plan === undefined || account.plan === where.plan.not)) continue;
      const on = bucket(this.id, identifier) < threshold;
      if (on || !additive) return [on, 'rollout'];
    }
    return [this.byDefault, 'default'];
  }
}
