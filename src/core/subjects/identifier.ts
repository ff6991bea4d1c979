import { show } from '../errors.js';

/**
 * A string, a safe integer, a bigint, or an object with `toHexString()`, such as MongoDB's `ObjectId`. It is compared
 * and hashed as its text, so `42`, `'42'` and `42n` are one.
 */
export type Identifier = string | number | bigint | { toHexString(): string };

/** What a subject answers. `null`, `undefined` and `''` mean "not one of mine". */
export type MaybeIdentifier = Identifier | null | undefined;

/** The text of an identifier, or `undefined` for "not one of mine". Throws a `TypeError` for anything else. */
export const identifierText = (value: unknown): string | undefined => {
  // The usual case stands alone, so that V8 inlines it into every check.
  return typeof value === 'string' && value.length > 0 ? value : otherIdentifierText(value);
};

function otherIdentifierText(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  const text = textOf(value);
  if (text !== undefined) return text || undefined;
  refusePromise(value);
  throw new TypeError(
    `${show(value)} is no identifier. Give a string, a safe integer, a bigint or an object with toHexString().`,
  );
}

/** `undefined` if the value has none of the types of an identifier. */
export function textOf(value: unknown): string | undefined {
  if (Number.isSafeInteger(value) || typeof value === 'bigint') return String(value);
  const object = value as { toHexString?(): unknown } | null | undefined;
  const text = typeof object?.toHexString === 'function' ? object.toHexString() : value;
  return typeof text === 'string' ? text : undefined;
}

/** A subject's way to say that it cannot read this object. It is reported, and the subject's rules are passed over. */
export class UnreadableObject extends TypeError {
  static readonly code = 'UNREADABLE_OBJECT';
  readonly code: string = UnreadableObject.code;
}

/** By its code, since the subject may come from another copy of the package. */
export function isUnreadableObject(thrown: unknown): boolean {
  return thrown instanceof TypeError && 'code' in thrown && thrown.code === UnreadableObject.code;
}

/** A check cannot wait. The promise is marked as handled, so that its rejection cannot end the process. */
export function refusePromise(value: unknown): void {
  if (value instanceof Promise) refuse(value);
}

function refuse(promise: Promise<unknown>): never {
  promise.catch(() => {});
  throw new TypeError('It gave a promise, and a check cannot wait. Load the value earlier and return it directly.');
}
