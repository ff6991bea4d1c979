// JavaScript lets an id, a list, a promise or a request pass for a flag's object. Such a check answers, and is reported.
import type { FlagRequest } from '../application-types.js';
import { EVERYONE } from '../subjects/built-in-subjects.js';
import type { Evaluable } from './evaluable.js';
import type { Plan } from './plan.js';
import type { Source } from './reader.js';

/** The plans whose subjects do take a string or a number, as those of a `TypedFlag<string>` do. */
const takePlainValues = new WeakSet<Plan>();

/** Every check of an object runs this, so it only asks whether a closer look is needed. */
export const reportWrongObject = (flag: Evaluable, object: unknown): void => {
  if (typeof object !== 'object' || 'then' in object! || 'headers' in object! || Array.isArray(object))
    lookCloser(flag, object);
};

/** For a method that takes either a request or the flag's object. Anything else is reported. */
export function isRequest(flag: Evaluable, input: unknown): boolean {
  const hasHeaders = typeof input === 'object' && 'headers' in input!;
  if (hasHeaders && isRequestFor(sourcesOf(flag.planAt(undefined)), input as FlagRequest)) return true;
  reportWrongObject(flag, input);
  return false;
}

function lookCloser(flag: Evaluable, object: unknown): void {
  const plan = flag.planAt(undefined);
  if (typeof object !== 'object' && takePlainValues.has(plan)) return;
  const mistake = mistakeIn(plan, object);
  if (mistake) flag.reportBroken('the object that it was given', new TypeError(mistake));
}

function mistakeIn(plan: Plan, object: unknown): string | undefined {
  if (typeof object !== 'object') {
    if (mayTake(plan, object, (name) => name in String.prototype || name in Number.prototype)) {
      takePlainValues.add(plan);
      return undefined;
    }
    return `It is a ${typeof object}. Give the object itself, not its id.`;
  }
  if (Array.isArray(object) && !mayTake(plan, object, (name) => name in Array.prototype || /^\d+$/.test(name))) {
    return 'It is a list. Give one of its members.';
  }
  if (attempt(() => typeof (object as PromiseLike<unknown>).then === 'function')) {
    return 'It is a promise, and a check cannot wait. Await it first.';
  }
  const looksLikeRequest = 'headers' in object! && attempt(() => isRequestFor(sourcesOf(plan), object as FlagRequest));
  return looksLikeRequest
    ? 'It is a request. Call stateForRequest, or give the object that the request is about.'
    : undefined;
}

function sourcesOf({ targets, rollouts }: Plan): Source[] {
  return [...targets, ...rollouts.filter(({ stored }) => stored.subjectId !== EVERYONE)].map(
    ({ reader }) => reader.source,
  );
}

/** A model may have headers too, and a subject's object may be the request itself. */
function isRequestFor(sources: readonly Source[], request: FlagRequest): boolean {
  const found = sources.map((source) => attempt(() => source.objectForRequest(request)));
  if (found.length === 0 || found.includes(request)) return false;
  return found.some(Boolean) || ['socket', 'raw', 'bodyUsed'].some((name) => name in request);
}

/**
 * Whether a subject finds an identifier in the value, or may rightly pass it over because no subject looks for a
 * property that its kind of value never has.
 */
function mayTake(plan: Plan, value: unknown, kindHas: (name: string) => boolean): boolean {
  const sources = sourcesOf(plan);
  return (
    sources.some((it) => attempt(() => it.identifierForObject(value))) ||
    !sources.some((it) => readsOtherThan(kindHas, it))
  );
}

function readsOtherThan(kindHas: (name: string) => boolean, source: Source): boolean {
  let reads = false;
  const get = (_: object, name: string | symbol) => {
    reads ||= typeof name === 'string' && !kindHas(name);
  };
  attempt(() => source.identifierForObject(new Proxy({}, { get })));
  return reads;
}

/** A subject that throws is reported by the check itself. */
function attempt(read: () => unknown): unknown {
  try {
    const value = read();
    return value instanceof Promise ? void value.catch(() => {}) : value;
  } catch {
    return undefined;
  }
}
