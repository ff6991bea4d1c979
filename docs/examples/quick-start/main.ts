import { flags, TypedFlag, TypedSubject, type FlagRequest } from 'typed-rollout';

interface Account {
  id: number;
}

declare module 'typed-rollout' {
  interface Register {
    request: { headers: object; user?: { account: Account } };
  }
}

class AccountSubject extends TypedSubject<Account> {
  readonly id = 'accounts';
  objectForRequest(request: FlagRequest) {
    return request.user?.account;
  }
  identifierForObject(account: Account) {
    return account.id;
  }
}

const accounts = new AccountSubject();
const sudoku = new TypedFlag<Account>('sudoku', { subjects: [accounts] });

// SQLite in memory, so that every run starts afresh. Without `db`, the rules go to ./flags.db.
await flags.start({ db: ':memory:' });

const customers: Account[] = Array.from({ length: 10_000 }, (_, index) => ({ id: index + 1 }));
const rollout = await flags.rollout(sudoku, accounts, 0);
let hadIt: Account[] = [];

console.log('Rolling "sudoku" out to 10,000 accounts\n\nrollout       on   lost it');
for (const percentage of [0, 10, 25, 50, 100]) {
  await flags.updateRollout(rollout, { percentage });
  const lost = hadIt.filter((account) => !sudoku.stateForObject(account));
  hadIt = customers.filter((account) => sudoku.stateForObject(account));
  const share = ((100 * hadIt.length) / customers.length).toFixed(2);
  console.log(`${percentage}%`.padStart(7), `${share}%`.padStart(8), String(lost.length).padStart(9));
}

await flags.stop();
