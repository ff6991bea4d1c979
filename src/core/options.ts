import { show, ValidationError } from './errors.js';

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A misspelled option must not be ignored: a rollout that lost its `until` or its `where` is wider than meant. */
export function checkOptionNames(owner: string, options: unknown, names: readonly string[]): void {
  if (!isPlainObject(options)) {
    throw new ValidationError('options', `The options of ${owner} are ${show(options)}. Give an object.`);
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new ValidationError(unknown, `${show(unknown)} is no option of ${owner}. It takes: ${names.join(', ')}.`);
}

/** Refuses an option that is given and has another type. */
export function checkOptionType(name: string, value: unknown, type: 'string' | 'boolean'): void {
  if (value === undefined || typeof value === type) return;
  throw new ValidationError(
    name,
    `"${name}" is ${show(value)}. Give ${type === 'string' ? 'a string' : 'true or false'}.`,
  );
}

/** Leaves out the keys whose value is `undefined`, so that an object equals itself after a trip through JSON. */
export function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
