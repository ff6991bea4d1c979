import { bucketFor, Flag } from 'typed-rollout';
import { expect, it } from 'vitest';
import { Operator } from '../../src/operator/operator.js';
import { accounts, someAccounts, startApplication, subjectWith, users } from '../support/application.js';

const why = async (manager, ...question) => (await Operator.open(manager)).why(...question);
const lookingUp = (objectForIdentifier) =>
  Object.assign(
    subjectWith('shops', (shop) => shop.id),
    { objectForIdentifier },
  );

it('agrees with a check, when the identifier is all that the rules need', async () => {
  const { manager, sudoku } = await startApplication();
  await manager.rollout(sudoku, accounts, 50);
  await manager.exclude(sudoku, accounts, 3);
  for (const account of someAccounts(20)) {
    expect(await why(manager, 'sudoku', 'accounts', String(account.id))).toEqual({
      explanation: sudoku.explainForObject(account),
      bucket: bucketFor('sudoku', account.id),
      unevaluated: [],
    });
  }
});

it('names the fields, subjects and conditions in code that it could not evaluate', async () => {
  const { manager } = await startApplication();
  const beta = new Flag('beta', { manager, onlyWhen: { path: '/beta' } });
  await manager.rollout(beta, users, 50);
  await manager.rollout(beta, accounts, 100, { when: { host: 'shop.test' } });
  await manager.rollout(beta, accounts, 100, { where: { plan: 'free' } });
  expect((await why(manager, 'beta', 'accounts', '1')).unevaluated).toEqual([
    '"onlyWhen" of "beta"',
    'the field "plan" of Accounts',
    'the field "host" of the request',
    'the rules for Users',
  ]);
});

it('is complete if the subject looks its object up, also for the rules of other subjects', async () => {
  const shops = lookingUp(async (id) => ({ id, plan: 'free' }));
  const { manager, sudoku } = await startApplication({ flag: { subjects: [shops, accounts] } });
  await manager.rollout(sudoku, accounts, 100, { where: { plan: 'free' } });
  expect(await why(manager, 'sudoku', 'shops', '1')).toMatchObject({
    explanation: { state: true, rolloutId: 1 },
    unevaluated: [],
  });
});

it.each([
  [() => undefined, /has none with this identifier/],
  [() => Promise.reject(new Error('timed out')), /looking it up failed \(timed out\)/],
])('says so if the lookup gives nothing, and still explains by the identifier', async (lookUp, phrase) => {
  const shops = lookingUp(lookUp);
  const { manager, sudoku } = await startApplication({ flag: { subjects: [shops] } });
  await manager.include(sudoku, shops, 1);
  expect(await why(manager, 'sudoku', 'shops', '1')).toMatchObject({
    explanation: { reason: 'included' },
    unevaluated: [expect.stringMatching(phrase)],
  });
});

it('is no exposure', async () => {
  const { manager, sudoku } = await startApplication({ flag: { subjects: [accounts] } });
  const exposures = [];
  manager.on('exposure', (exposure) => exposures.push(exposure));
  await why(manager, 'sudoku', 'accounts', '1');
  sudoku.stateForObject({ id: 1 });
  await expect.poll(() => exposures).toHaveLength(1);
});
