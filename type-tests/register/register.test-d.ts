import { expectError, expectType } from 'tsd';
import { everyone, field, Flag, flags, TypedFlag, TypedSubject, UserSubject, type FlagRequest } from 'typed-rollout';

interface Account {
  id: string;
  seats: number;
}
interface User {
  id: number;
  account: Account;
}
interface AppRequest {
  headers: Record<string, string>;
  user?: User;
}

const requestFields = { country: field.choice(['PL', 'DE'], (request: AppRequest) => request.headers['x-country']) };

declare module 'typed-rollout' {
  interface Register {
    request: AppRequest;
    requestFields: typeof requestFields;
    clientFlags: 'sudoku' | 'sudoku:hints';
  }
}

export class AccountSubject extends TypedSubject<Account> {
  readonly id = 'accounts';
  objectForRequest(request: FlagRequest) {
    expectType<AppRequest>(request);
    return request.user?.account;
  }
  identifierForObject(account: Account) {
    return account.id;
  }
}

const sudoku = new TypedFlag<Account>('sudoku', { client: true });
const banner = new Flag('banner');
declare const request: AppRequest;

// Only the registered request passes.
expectType<boolean>(sudoku.stateForRequest(request));
expectError(sudoku.stateForRequest(new Request('http://localhost/')));

// The user subject takes its type from the registered request.
await flags.rollout(new TypedFlag<User>('inbox'), new UserSubject(), 25);
expectError(flags.rollout(sudoku, new UserSubject(), 25));

// The application's own request fields are typed, and `start` takes no others.
await flags.start({ requestFields });
await flags.rollout(banner, everyone, 100, { when: { country: ['PL'], path: '/shop' } });
expectError(flags.rollout(banner, everyone, 100, { when: { country: ['FR'] } }));
expectError(flags.start({ requestFields: {} }));

// A client flag's id must be registered.
sudoku.child('hints', { client: true });
expectType<('sudoku' | 'sudoku:hints')[]>(flags.clientFlags(request));
expectError(new TypedFlag<Account>('chess', { client: true }));
expectError(new Flag('banner', { client: true }));
expectError(sudoku.child('timer', { client: true }));
