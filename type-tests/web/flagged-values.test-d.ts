import { expectAssignable, expectNotAssignable, expectType } from 'tsd';
import { Flag, flaggedValues, GlobalFlag, TypedFlag } from 'typed-rollout';
import type { Account, User } from './models.js';

declare const account: Account;
declare const user: User;
const request = { headers: {} };
const sudoku = new TypedFlag<Account>('sudoku');

const games = flaggedValues(['go', 'sudoku', 'dice'], { sudoku, dice: new GlobalFlag('dice') });
expectType<('go' | 'sudoku' | 'dice')[]>(games.forObject(account));
expectType<'go' | 'sudoku' | 'dice' | undefined>(games.parseForRequest(request, 'anything'));
// @ts-expect-error The flag is about accounts.
games.forObject(user);
// @ts-expect-error A misspelled member.
flaggedValues(['go', 'sudoku'], { go: sudoku, sudokku: sudoku });

enum Size {
  Small,
  Large,
}
enum Colour {
  Red = 'red',
  Blue = 'blue',
}
expectAssignable<Size[]>(flaggedValues(Size, { [Size.Large]: sudoku }).forObject(account));
expectAssignable<Colour[]>(flaggedValues(Colour, { [Colour.Blue]: sudoku }).forRequest(request));
expectNotAssignable<Colour.Red[]>(flaggedValues(Colour, { [Colour.Blue]: sudoku }).forRequest(request));

const forBoth = flaggedValues([1, 2], { 1: sudoku, 2: new TypedFlag<User>('chess') });
forBoth.forObject({ ...account, ...user });
// @ts-expect-error One of the flags is about users.
forBoth.forObject(account);
// @ts-expect-error A plain flag needs a request.
flaggedValues([1, 2], { 1: sudoku, 2: new Flag('beta') }).forObject(account);
