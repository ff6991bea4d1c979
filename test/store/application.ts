import { FlagManager, GlobalFlag, TypedFlag, TypedSubject, type StartOptions } from 'typed-rollout';
import { onTestFinished, vi } from 'vitest';

export interface Account {
  readonly id: string;
}

class AccountSubject extends TypedSubject<Account> {
  readonly id = 'accounts';
  objectForRequest() {
    return undefined;
  }
  identifierForObject(account: Account) {
    return account.id;
  }
}

export const accounts = new AccountSubject();

/** A manager with two flags, which stops with the test. */
export function application() {
  const flags = new FlagManager();
  const sudoku = new TypedFlag<Account>('sudoku', { manager: flags, subjects: [accounts] });
  const banner = new GlobalFlag('banner', { manager: flags });
  const errors: Error[] = [];
  flags.on('error', (error) => errors.push(error));
  onTestFinished(() => flags.stop());
  return { flags, sudoku, banner, errors, has: (id: string) => sudoku.stateForObject({ id }) };
}

/** It polls only if it is told to. */
export async function started(options: StartOptions) {
  const app = application();
  await app.flags.start({ pollInterval: false, ...options });
  return app;
}

export function identifiers(count: number, prefix = 'account-'): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
}

export function until(condition: () => unknown): Promise<unknown> {
  return vi.waitUntil(condition, { timeout: 40_000, interval: 10 });
}

export function failureOf(promise: Promise<unknown>): Promise<Error & { code?: string }> {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );
}
