import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outcomeOf } from '../../../src/core/evaluation/evaluate.js';
import { UnreadableObject } from '../../../src/core/subjects/identifier.js';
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

test('the short way for a flag with one plain rollout gives the outcome and the errors of all steps', async () => {
  const rules = fc.record({
    percentage: fc.integer({ min: 1, max: 99_999 }).map((threshold) => threshold / 1000),
    isDefault: fc.boolean(),
    variant: fc.constantFrom(undefined, 'long'),
    identifiers: fc.array(fc.oneof(fc.uuid(), fc.nat(), fc.string({ unit: 'grapheme' })), { minLength: 20 }),
  });
  const property = fc.asyncProperty(rules, async ({ percentage, isDefault, variant, identifiers }) => {
    const teams = subjectWith('teams', ({ answer }) => answer());
    const { manager, sudoku } = await startApplication({ subjects: [teams], flag: { default: isDefault } });
    await manager.rollout(sudoku.withVariants(['short', 'long']), teams, percentage, { variant });
    const { declared } = sudoku;
    expect(declared.planAt(undefined).plainShare).toBeDefined();

    const resultOf = (input, isRequest, trace?) => {
      const broken = [];
      declared.reportBroken = (rule, cause) => (broken.push([rule, cause.message]), cause);
      return { outcome: outcomeOf(declared, input, isRequest, undefined, trace), broken };
    };
    const objects = [...ODD_ANSWERS, ...identifiers.map((it) => () => it)].map((answer) => ({ answer }));
    for (const object of objects) expect(resultOf(object, false)).toEqual(resultOf(object, false, {}));
    for (const request of [{ headers: {} }, ...objects.map((object) => requestOf(object))]) {
      expect(resultOf(request, true)).toEqual(resultOf(request, true, {}));
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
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
