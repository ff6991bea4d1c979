import { expectError, expectType } from 'tsd';
import { everyone, field, Flag, flags, GlobalFlag, TypedFlag } from 'typed-rollout';
import { forEachCombination, withFlags } from 'typed-rollout/testing';
import { account, accounts, devices, ip, PeopleSubject, people, user, type Account } from './models.js';

const sudoku = new TypedFlag<Account>('sudoku');
const banner = new Flag('banner');
const maintenance = new GlobalFlag('maintenance');

// Targets and previews pair flags with subjects as rollouts do.
await flags.include(sudoku, accounts, ['a', 1, 2n], { from: new Date(), until: '2027-01-01T00:00Z' });
await flags.exclude(banner, ip, '203.0.113.5');
await flags.removeTargets(sudoku, accounts, new Set(['a']));
expectError(flags.include(sudoku, people, ['a']));
expectError(flags.exclude(sudoku, ip, ['a']));
expectError(flags.removeTargets(sudoku, people, ['a']));
expectError(flags.include(sudoku, accounts, [account]));
expectType<Account[]>(flags.preview(sudoku, accounts, 25, [account], { where: { plan: 'free' } }).gains);
expectType<Request[]>(flags.preview(banner, ip, 25, [new Request('http://localhost/')]).losses);
expectError(flags.preview(sudoku, people, 25, [account]));
expectError(flags.preview(sudoku, accounts, 25, [user]));

// `where` takes the subject's own fields, each with the conditions of its kind.
const rollout = await flags.rollout(sudoku, accounts, 50, {
  where: {
    plan: ['premium'],
    seats: { min: 10 },
    name: { not: { endsWith: '.test' } },
    paying: true,
    joined: { from: new Date() },
    tags: { contains: 'beta' },
    version: { atLeast: '2' },
  },
});
await flags.rollout(banner, devices, 50, { where: { mobile: true } });
expectError(flags.rollout(sudoku, accounts, 50, { where: { plann: ['premium'] } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { plan: ['gold'] } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { plan: { not: 'gold' } } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { seats: '10' } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { seats: { startsWith: '1' } } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { name: /test/ } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { tags: { contains: 'alpha' } } }));
expectError(flags.rollout(sudoku, accounts, 50, { where: { version: '2' } }));
expectError(flags.rollout(banner, people, 50, { where: { plan: 'free' } }));
expectError(flags.rollout(sudoku, everyone, 100, { where: { plan: 'free' } }));

export class Misreading extends PeopleSubject {
  // @ts-expect-error -- a field must read the subject's own object
  readonly fields = { seats: field.number((model: Account) => model.seats) };
}

// A rollout carries its flag and subject to an update, which can change neither.
await flags.updateRollout(rollout, { percentage: 75, where: { plan: 'free' }, until: null });
await flags.updateRollout(flags.rollouts(sudoku)[0]!, { percentage: 75 });
await flags.removeRollout(rollout);
expectError(flags.updateRollout(rollout, { where: { plann: 'free' } }));
expectError(flags.updateRollout(rollout, { when: { path: '/beta' } }));
expectError(flags.updateRollout(rollout, { subjectId: 'people' }));
expectError(flags.updateRollout(flags.rollouts(sudoku)[0]!, { where: { plan: 'free' } }));

// Only a plain flag has a request to test.
await flags.rollout(banner, everyone, 100, {
  when: { host: 'staging.example.com', path: '/beta', parameter: 'preview' },
});
new Flag('beta', {
  onlyWhen: { ip: ['10.0.0.0/8'], anonymous: false, header: { name: 'x-a', value: { contains: 'b' } } },
});
expectError(flags.rollout(banner, everyone, 100, { when: { country: 'PL' } }));
expectError(flags.rollout(sudoku, accounts, 100, { when: { path: '/beta' } }));
expectError(flags.rollout(maintenance, everyone, 100, { when: { path: '/beta' } }));
expectError(new TypedFlag<Account>('beta', { onlyWhen: { path: '/beta' } }));

// A child is of its parent's kind.
expectType<TypedFlag<Account>>(sudoku.child('hints'));
expectType<Flag>(banner.child('dark', { onlyWhen: { path: '/beta' } }));
expectType<GlobalFlag>(maintenance.child('writes'));
expectError(sudoku.child('hints', { subjects: [people] }));

// Events and test helpers are typed.
flags.on('rolloutUpdated', (event) => expectType<number>(event.before.percentage));
flags.on('error', (error) => expectType<Error>(error));
expectError(flags.on('rolloutAded', () => {}));
expectType<Promise<number>>(
  withFlags(
    [
      [sudoku, true],
      [maintenance, false],
    ],
    async () => 1,
  ),
);
expectError(withFlags([['sudoku', true]], () => 1));
await forEachCombination([sudoku, banner], (states) => expectType<readonly [boolean, boolean]>(states));
