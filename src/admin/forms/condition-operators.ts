// The comparisons that the form offers for each kind of field, and the inputs that each of them needs.
import type { Field } from '../../core/field.js';
import { isPlainObject } from '../../core/options.js';
import type { Json } from '../../core/rules.js';

export const INPUT_NAMES = ['name', 'lines', 'numbers', 'choices', 'min', 'max', 'from', 'until', 'json'] as const;
export type InputName = (typeof INPUT_NAMES)[number];
export type Parts = Partial<Record<InputName, Json>>;

export interface Operator {
  readonly id: string;
  readonly label: string;
  readonly negated: boolean;
  readonly inputs: readonly InputName[];
  /** The condition, less its negation, from the values of the inputs. */
  readonly join: (parts: Parts) => Json | undefined;
  /** The reverse; `undefined` if the condition has another form. */
  readonly split: (condition: Json) => Parts | undefined;
}

type Form = Pick<Operator, 'inputs' | 'join' | 'split'>;

function operator(label: string, form: Form, negated = false): Operator {
  return { id: label.replaceAll(' ', '-'), label, negated, ...form };
}

function pair(holds: string, fails: string, form: Form): Operator[] {
  return [operator(holds, form), operator(fails, form, true)];
}

/** The condition is the input's value. */
function bare(input: InputName): Form {
  return { inputs: [input], join: (parts) => parts[input], split: (condition) => ({ [input]: condition }) };
}

/** The condition is an object, with an input for each key. */
function keyed(inputByKey: Record<string, InputName>): Form {
  const entries = Object.entries(inputByKey);
  return {
    inputs: Object.values(inputByKey),
    join: (parts) => Object.fromEntries(entries.map(([key, input]) => [key, parts[input]!])),
    split: (condition) =>
      isPlainObject(condition) && Object.keys(condition).sort().join() === Object.keys(inputByKey).sort().join()
        ? Object.fromEntries(entries.map(([key, input]) => [input, (condition as Record<string, Json>)[key]]))
        : undefined,
  };
}

function constant(value: boolean): Form {
  return { inputs: [], join: () => value, split: (condition) => (condition === value ? {} : undefined) };
}

const IS = pair('is', 'is not', bare('lines'));
const NAMED = [
  ...pair('is set', 'is not set', bare('lines')),
  ...pair('has the value', 'has another value than', keyed({ name: 'name', value: 'lines' })),
];

const BY_KIND = new Map(
  Object.entries({
    text: [
      ...IS,
      ...pair('starts with', 'does not start with', keyed({ startsWith: 'lines' })),
      ...pair('ends with', 'does not end with', keyed({ endsWith: 'lines' })),
      ...pair('contains', 'does not contain', keyed({ contains: 'lines' })),
    ],
    number: [
      ...pair('is at least', 'is under', keyed({ min: 'min' })),
      ...pair('is at most', 'is over', keyed({ max: 'max' })),
      ...pair('is between', 'is not between', keyed({ min: 'min', max: 'max' })),
      ...pair('is', 'is not', bare('numbers')),
    ],
    date: [
      operator('is on or after', keyed({ from: 'from' })),
      operator('is before', keyed({ until: 'until' })),
      ...pair('is between', 'is not between', keyed({ from: 'from', until: 'until' })),
    ],
    boolean: [operator('is true', constant(true)), operator('is false', constant(false))],
    choice: pair('is', 'is not', bare('choices')),
    list: pair('contains', 'does not contain', keyed({ contains: 'lines' })),
    path: pair('is under', 'is not under', bare('lines')),
    host: IS,
    ip: IS,
    user: IS,
    parameter: NAMED,
    header: NAMED,
    cookie: NAMED,
  }),
);
const LIST_OF_CHOICES = pair('contains', 'does not contain', keyed({ contains: 'choices' }));

/** For an application's own kinds, and for what code stored in a form that no other operator has. */
export const JSON_OPERATORS: readonly Operator[] = pair('matches', 'does not match', bare('json'));

export function operatorsFor({ kind, choices }: Field<never>): readonly Operator[] {
  return kind === 'list' && choices ? LIST_OF_CHOICES : (BY_KIND.get(kind) ?? []);
}
