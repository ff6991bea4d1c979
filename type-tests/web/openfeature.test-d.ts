import { OpenFeature } from '@openfeature/server-sdk';
import { Flag, GlobalFlag, TypedFlag } from 'typed-rollout';
import { TypedRolloutProvider } from 'typed-rollout/openfeature';
import type { Account, User } from './models.js';

declare const findAccount: (id: string | undefined) => Promise<Account | undefined>;
declare const user: User;
const sudoku = new TypedFlag<Account>('sudoku');

const provider = new TypedRolloutProvider()
  .map(sudoku, ({ targetingKey }) => findAccount(targetingKey))
  .map(new Flag('beta'), () => ({ headers: {}, user }));
OpenFeature.setProvider(provider);

// @ts-expect-error The flag is about accounts.
provider.map(sudoku, () => user);
// @ts-expect-error An account has more than an id.
provider.map(sudoku, () => ({ id: 1 }));
// @ts-expect-error A plain flag needs a request.
provider.map(new Flag('beta'), () => user);
// @ts-expect-error A global flag needs nothing.
provider.map(new GlobalFlag('banner'), () => user);
