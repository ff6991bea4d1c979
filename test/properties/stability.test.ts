import fc from 'fast-check';
import { TypedFlag } from 'typed-rollout';
import { expect, test } from 'vitest';
import { accounts, requestOf, setClock, someAccounts, startApplication, subjectWith } from '../support/application.js';

const percentage = fc.nat(100_000).map((it) => it / 1000);
const flagId = fc.stringMatching(/^\w[\w.-]{0,20}$/);
const identifier = fc.oneof(fc.string({ unit: 'grapheme', minLength: 1 }), fc.maxSafeInteger(), fc.bigInt(), fc.uuid());
const crowd = fc.array(
  identifier.map((id) => ({ id })),
  { minLength: 100, maxLength: 100 },
);
const others = subjectWith('others', ({ id }) => (String(id).length % 2 === 0 ? `other-${id}` : undefined));

const holds = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 20261221, numRuns });
const whoIsOn = (flag, among) => among.filter((account) => flag.stateForObject(account));
const lost = (before, flag) => before.filter((account) => !flag.stateForObject(account));

async function rolledOut(id, share, options = {}, source = {}) {
  const { manager } = await startApplication({ ...source, subjects: [others] });
  const flag = new TypedFlag(id, { manager });
  return { manager, flag, rollout: await manager.rollout(flag, accounts, share, options) };
}

test('the same input gives the same answer on every store, by object and by request', () =>
  holds(20, flagId, percentage, crowd, async (id, share, among) => {
    const on = whoIsOn((await rolledOut(id, share)).flag, among);
    const { flag } = await rolledOut(id, share, {}, { db: ':memory:' });
    expect(among.filter((account) => flag.stateForRequest(requestOf(account)))).toEqual(on);
  }));

test('raising a percentage never removes anyone, and lowering it never adds', () =>
  holds(60, flagId, percentage, percentage, crowd, async (id, first, second, among) => {
    const { manager, flag, rollout } = await rolledOut(id, first);
    const before = whoIsOn(flag, among);
    await manager.updateRollout(rollout, { percentage: second });
    const [fewer, more] = first <= second ? [before, whoIsOn(flag, among)] : [whoIsOn(flag, among), before];
    expect(fewer.filter((account) => !more.includes(account))).toEqual([]);
  }));

test('0 is nobody and 100 is everybody', () =>
  holds(30, flagId, crowd, async (id, among) => {
    expect(whoIsOn((await rolledOut(id, 0)).flag, among)).toEqual([]);
    expect(whoIsOn((await rolledOut(id, 100)).flag, among)).toEqual(among);
  }));

test('the share of one flag, and of two together, is within five standard deviations', () => {
  const among = someAccounts(20_000);
  const expectShare = (on, chance) =>
    expect(Math.abs(on.length - among.length * chance)).toBeLessThanOrEqual(
      5 * Math.sqrt(among.length * chance * (1 - chance)) + 1,
    );
  return holds(
    30,
    fc.uniqueArray(flagId, { minLength: 2, maxLength: 2 }),
    percentage,
    percentage,
    async (ids, first, second) => {
      const on = whoIsOn((await rolledOut(ids[0], first)).flag, among);
      expectShare(on, first / 100);
      expectShare(whoIsOn((await rolledOut(ids[1], second)).flag, on), (first * second) / 10_000);
    },
  );
});

test('a rising ramp never removes anyone', () =>
  holds(
    40,
    flagId,
    percentage,
    percentage,
    fc.array(fc.nat(40_000_000), { minLength: 5 }),
    crowd,
    async (id, one, other, waits, among) => {
      setClock('2027-01-01T00:00Z');
      const { flag } = await rolledOut(id, Math.min(one, other), {
        ramp: { to: Math.max(one, other), at: '2027-01-02T00:00Z' },
      });
      for (const wait of waits) {
        const before = whoIsOn(flag, among);
        setClock(Date.now() + wait);
        expect(lost(before, flag)).toEqual([]);
      }
    },
  ));

test('an additive rollout never removes anyone, and a preview foretells any rollout', () =>
  holds(
    60,
    flagId,
    percentage,
    percentage.filter(Boolean),
    fc.boolean(),
    crowd,
    async (id, first, second, additive, among) => {
      const { manager, flag } = await rolledOut(id, first);
      const before = whoIsOn(flag, among);
      const foretold = manager.preview(flag, others, second, among, { additive });
      await manager.rollout(flag, others, second, { additive });
      const gains = whoIsOn(flag, among).filter((account) => !before.includes(account));
      expect(foretold).toEqual({ gains, losses: additive ? [] : lost(before, flag) });
      if (additive) expect(lost(before, flag)).toEqual([]);
    },
  ));
