import { AsyncLocalStorage } from 'node:async_hooks';
import { LimitError, show, ValidationError } from '../../core/errors.js';
import type { Evaluable } from '../../core/evaluation/evaluable.js';
import { overrides } from '../../core/evaluation/evaluate.js';
import { declaredOf, type AnyFlag } from '../../core/flags/flag.js';
import { OFF, type VariantOf } from '../../core/flags/variants.js';
import { formatCount } from '../../core/limits.js';
import { processWide } from '../../core/process-wide.js';

/** Pairs of a flag and its state. A list that is written in the call may also name variants. */
export type Overrides = Iterable<readonly [flag: AnyFlag, state: boolean]>;

/** Each pair is checked against the variants of its own flag. */
type Pairs<Flags extends readonly AnyFlag[]> = {
  readonly [Index in keyof Flags]: readonly [flag: Flags[Index], answer: boolean | NoInfer<VariantOf<Flags[Index]>>];
};

type AnswerOf<F> = F extends unknown ? ([VariantOf<F>] extends [never] ? boolean : VariantOf<F>) : never;

/** A state, or the name of a variant. */
type Answer = boolean | string;

type States = ReadonlyMap<Evaluable, Answer>;

const MAX_COMBINATIONS = 1024;

const { scoped, standing } = processWide('testing', () => ({
  scoped: new AsyncLocalStorage<States>(),
  /** Those of `overrideFlags`, newest first. */
  standing: [] as States[],
}));

function lookUp(flag: Evaluable): Answer | undefined {
  return scoped.getStore()?.get(flag) ?? standing.find((states) => states.has(flag))?.get(flag);
}

function notPairs(given: unknown): Error {
  return new ValidationError('overrides', `${show(given)} is no override. Give pairs, as in [[flag, true]].`);
}

function statesOf(given: Iterable<unknown>): States {
  if (!(Symbol.iterator in Object(given))) throw notPairs(given);
  overrides.lookUp = lookUp;
  return new Map(Array.from(given, parsePair));
}

function parsePair(pair: unknown): [Evaluable, Answer] {
  const [given, answer] = Array.isArray(pair) ? (pair as unknown[]) : [];
  if (typeof answer !== 'boolean' && typeof answer !== 'string') throw notPairs(pair);
  const flag = declaredOf(given as AnyFlag);
  const { id, variants } = flag.declaration;
  const names = variants ? [OFF, ...variants] : [];
  if (typeof answer === 'boolean' || names.includes(answer)) return [flag, answer];
  const remedy = variants ? `Give one of: ${names.join(', ')}.` : 'Give true or false.';
  throw new ValidationError('overrides', `Flag "${id}" has no variant ${show(answer)}. ${remedy}`);
}

/**
 * Runs `body`, and all that it awaits, with these answers. Calls nest, and concurrent ones do not see each other.
 *
 * @example
 * await withFlags([[sudoku, true], [checkout, 'short']], () => renderHome());
 */
export function withFlags<T, Flags extends readonly AnyFlag[] = []>(
  states: Overrides | readonly [...Pairs<Flags>],
  body: () => T,
): T {
  return runWith(states, body);
}

function runWith<T>(states: Iterable<unknown>, body: () => T): T {
  const merged = new Map([...(scoped.getStore() ?? []), ...statesOf(states)]);
  const result = scoped.run(merged, body);
  return startsLate(result) ? boundTo(merged, result) : result;
}

/** A request of supertest or a query of knex does its work only once it is awaited. A plain promise is under way. */
function startsLate<T>(result: T): result is T & object {
  if (typeof result !== 'object' || typeof (result as Partial<PromiseLike<T>> | null)?.then !== 'function')
    return false;
  // By name, because Jest gives a test another Promise than Node's own.
  return result!.constructor?.name !== 'Promise';
}

/** Runs the thenable's methods with these answers, also along a chain of calls. */
function boundTo<T extends object>(states: States, thenable: T): T {
  const bound = new Proxy(Object.create(thenable) as T, {
    set: (_, name, value) => Reflect.set(thenable, name, value),
    get(_, name) {
      const member: unknown = Reflect.get(thenable, name);
      if (typeof member !== 'function' || name === 'constructor') return member;
      return (...given: unknown[]) => {
        const result: unknown = scoped.run(states, () => Reflect.apply(member, thenable, given) as unknown);
        return result === thenable ? bound : startsLate(result) ? boundTo(states, result) : result;
      };
    },
  });
  return bound;
}

/** Fixes these answers for the whole process, until the returned function is called. `withFlags` overrules it. */
export function overrideFlags<Flags extends readonly AnyFlag[] = []>(
  states: Overrides | readonly [...Pairs<Flags>],
): () => void {
  const layer = statesOf(states);
  standing.unshift(layer);
  return () => {
    if (standing.includes(layer)) standing.splice(standing.indexOf(layer), 1);
  };
}

/**
 * Runs `body` once for each combination of the flags' answers, one after another. A flag with variants takes `'off'`
 * and each of its variants, and any other takes `false` and `true`. A failure names its combination.
 */
export async function forEachCombination<const Flags extends readonly AnyFlag[]>(
  flags: Flags,
  body: (answers: { readonly [Index in keyof Flags]: AnswerOf<Flags[Index]> }) => unknown,
): Promise<void> {
  const choices = flags.map((flag): readonly Answer[] => {
    const { variants } = declaredOf(flag).declaration;
    return variants ? [OFF, ...variants] : [false, true];
  });
  const count = choices.reduce((product, { length }) => product * length, 1);
  if (count > MAX_COMBINATIONS) {
    throw new LimitError(
      `${flags.length} flags have too many combinations. Give at most 10, and fewer if they have variants: ` +
        `the limit is ${formatCount(MAX_COMBINATIONS)} combinations.`,
    );
  }
  const combinations = choices.reduce<Answer[][]>(
    (partial, answers) => answers.flatMap((answer) => partial.map((others) => [...others, answer])),
    [[]],
  );
  for (const answers of combinations) {
    const pairs = flags.map((flag, index) => [flag, answers[index]!] as const);
    try {
      await runWith(pairs, () => body(answers as Parameters<typeof body>[0]));
    } catch (error) {
      const combination = pairs.map(([flag, answer]) => `${flag.id} ${answer === true ? 'on' : answer || OFF}`);
      // The test runner's own error is kept, with its diff.
      if (error instanceof Error) Reflect.set(error, 'message', `With ${combination.join(', ')}: ${error.message}`);
      throw error;
    }
  }
}
