import {
  ConfigurationError,
  ConflictError,
  IncompatibleStoreError,
  LockTimeoutError,
  StoreUnavailableError,
  TypedRolloutError,
} from '../../core/errors.js';

export interface Settings {
  /** Names the database in messages. It holds no password. */
  readonly label: string;
  /** Struck out of every message. */
  readonly secrets: readonly string[];
  /** For getting a connection, and for each statement. */
  readonly timeout: number;
  readonly lockTimeout: number;
}

interface DriverError {
  readonly code?: unknown;
  readonly message?: string;
  readonly sqlMessage?: string;
}

/** Told apart from its siblings because migrating mends it. */
export class NotMigratedError extends IncompatibleStoreError {}

export function notMigrated({ label }: Settings): Error {
  return new NotMigratedError(
    `The tables of typed-rollout in ${label} are missing or out of date. ` +
      'Check that it is the right database, then run "npx typed-rollout migrate" or start without "migrate: false".',
  );
}

export function lockTimedOut({ lockTimeout }: Settings): Error {
  return new LockTimeoutError(
    `Another writer held the lock on the flags for over ${lockTimeout} ms, so nothing was changed. ` +
      'Look for an open transaction that changed a flag by { transaction }, or try again with a longer "lockTimeout".',
  );
}

export function stopped(): Error {
  return new StoreUnavailableError('The manager was stopped. Call start() again to use the database.');
}

/** Whether waiting can help. It cannot for a transaction that has read a state which another has since changed. */
export function isSqliteBusy(thrown: unknown): boolean {
  const code = String((thrown as DriverError).code);
  return code.startsWith('SQLITE_BUSY') && code !== 'SQLITE_BUSY_SNAPSHOT';
}

/** The driver's own error is not kept as a cause: it can hold the connection's URL and every value of the statement. */
export function translate(thrown: unknown, settings: Settings): Error {
  if (thrown instanceof TypedRolloutError) return thrown;
  const { label, secrets } = settings;
  const error = (thrown ?? {}) as DriverError;
  const code = String(error.code ?? '');
  // Knex puts the statement and " - " before the driver's message.
  const said = error.sqlMessage ?? (error.message?.split(' - ').at(-1) || code);
  const detail = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), said).slice(0, 300);

  if (isSqliteBusy(error) || code === '55P03' || code === 'ER_LOCK_WAIT_TIMEOUT') return lockTimedOut(settings);
  if (['40001', '40P01', 'ER_LOCK_DEADLOCK', 'ER_CHECKREAD', 'SQLITE_BUSY_SNAPSHOT'].includes(code)) {
    return new ConflictError(`The transaction collided with another one (${detail}). Run it again.`);
  }
  if (code === '42P01' || code === 'ER_NO_SUCH_TABLE' || said.includes('no such table')) return notMigrated(settings);
  if (code === 'SQLITE_NOTADB' || code === 'SQLITE_CORRUPT') {
    return new IncompatibleStoreError(`${label} is no SQLite database, or is damaged. Point "db" at another file.`);
  }
  if (code === 'SQLITE_CANTOPEN') {
    return new ConfigurationError(
      `${label} cannot be opened. Check that it is a file, in a folder that can be written.`,
    );
  }
  if (code === 'ERR_INVALID_URL' || thrown instanceof URIError) {
    return new ConfigurationError('"db" is no valid URL. Percent-encode the special characters in its password.');
  }
  return new StoreUnavailableError(
    `Could not use ${label}: ${detail}. Check that it is running, and the address and rights that "db" has.`,
  );
}
