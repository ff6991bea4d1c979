import { GlobalFlag, TypedFlag, type StartOptions } from 'typed-rollout';
import { vi } from 'vitest';
import { accounts, newManager } from '../support/application.js';

export { accounts };

/** A manager with two flags, which stops with the test. */
export function application() {
  const { manager: flags, errors } = newManager();
  const sudoku = new TypedFlag<{ id: string }>('sudoku', { manager: flags, subjects: [accounts] });
  const banner = new GlobalFlag('banner', { manager: flags });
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
  return vi.waitUntil(condition, { timeout: 150_000, interval: 10 });
}

export function failureOf(promise: Promise<unknown>): Promise<Error & { code?: string }> {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );
}
