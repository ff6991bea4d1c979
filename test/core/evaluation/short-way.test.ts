import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { outcomeOf } from '../../../src/core/evaluation/evaluate.js';
import { UnreadableObject } from '../../../src/core/subjects/identifier.js';
import { field } from '../../../src/index.js';
import { requestOf, someAccounts, startApplication, subjectWith } from '../../support/application.js';

const fail = (error) => () => {
  throw error;
};
const ODD_ANSWERS = [
  () => undefined,
  () => '',
  () => 1.5,
  () => Promise.resolve('late'),
  fail(new Error('No team.')),
  fail(new UnreadableObject('No id.')),
];

const ODD_PLANS = [() => undefined, () => 7, () => Promise.resolve('free'), ...ODD_ANSWERS.slice(-2)];
const LISTED = ['in', 'out', 'both'];

const variant = fc.constantFrom(undefined, 'long');
const share = fc.record({
  percentage: fc.integer({ min: 1, max: 99_999 }).map((threshold) => threshold / 1000),
  options: fc.record({ variant, where: fc.constantFrom(undefined, { plan: 'free' }, { plan: { not: 'team' } }) }),
});
const setUps = fc.record({
  shares: fc.array(share, { maxLength: 3 }),
  inclusion: fc.option(fc.record({ variant }), { freq: 2 }),
  hasExclusions: fc.boolean(),
  isDefault: fc.boolean(),
  identifiers: fc.array(fc.oneof(fc.uuid(), fc.nat(), fc.string({ unit: 'grapheme' })), { minLength: 10 }),
});

test('the short way for the rules of one subject gives the outcome and the errors of all steps', async () => {
  const property = fc.asyncProperty(setUps, async ({ shares, inclusion, hasExclusions, isDefault, identifiers }) => {
    fc.pre(shares.length > 0 || inclusion !== null || hasExclusions);
    const teams = subjectWith('teams', ({ answer }) => answer(), { plan: field.text(({ plan }) => plan()) });
    const { manager, sudoku } = await startApplication({ subjects: [teams], flag: { default: isDefault } });
    const flag = sudoku.withVariants(['short', 'long']);
    for (const { percentage, options } of shares) await manager.rollout(flag, teams, percentage, options);
    if (inclusion) await manager.include(flag, teams, ['in', 'both'], inclusion);
    if (hasExclusions) await manager.exclude(flag, teams, ['out', 'both']);
    const { declared } = sudoku;
    expect(declared.planAt(undefined).soleReader).toBeDefined();

    const resultOf = (input, isRequest, trace?) => {
      const broken = [];
      declared.reportBroken = (rule, cause) => (broken.push([rule, cause.message]), cause);
      return { outcome: outcomeOf(declared, input, isRequest, undefined, trace), broken };
    };
    const answers = [...ODD_ANSWERS, ...[...LISTED, ...identifiers].map((it) => () => it)];
    const plans = [...ODD_PLANS, () => 'free', () => 'team', () => 'premium'];
    const objects = answers.flatMap((answer) => plans.map((plan) => ({ answer, plan })));
    const requests = [{ headers: {} }, ...objects.map((object) => requestOf(object))];
    const results = (trace?) => [
      ...objects.map((object) => resultOf(object, false, trace)),
      ...requests.map((request) => resultOf(request, true, trace)),
    ];
    expect(results()).toEqual(results({}));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a check asks the subject once for a list and several shares', async () => {
  const identify = vi.fn(({ id }) => id);
  const teams = subjectWith('teams', identify, { plan: field.text(({ plan }) => plan) });
  const { manager, sudoku } = await startApplication({ subjects: [teams] });
  await manager.include(sudoku, teams, ['listed']);
  await manager.rollout(sudoku, teams, 10);
  await manager.rollout(sudoku, teams, 50, { where: { plan: 'premium' } });
  identify.mockClear();
  sudoku.stateForObject({ id: 'other', plan: 'free' });
  expect(identify).toHaveBeenCalledTimes(1);
});

test('a parent that is off decides before a plain rollout', async () => {
  const teams = subjectWith('teams', ({ id }) => id);
  const { manager, sudoku } = await startApplication({ subjects: [teams] });
  const hints = sudoku.child('hints');
  await manager.rollout(hints, teams, 50);
  const isOnForSome = () => someAccounts(100).some((team) => hints.stateForObject(team));
  expect(isOnForSome()).toBe(false);
  await manager.turnOn(sudoku);
  expect(isOnForSome()).toBe(true);
});
