import type { Everyone } from '../subjects/built-in-subjects.js';
import type { AnyFlagOptions, FlagOptions } from './declaration.js';
import type { DeclaredFlag } from './declared-flag.js';
import { show, ValidationError } from '../errors.js';
import type { Explanation } from '../evaluation/explanation.js';
import { reportWrongObject } from '../evaluation/wrong-object.js';
import type { FlagKind } from './fit.js';
import { checkFlagId, checkId } from '../naming.js';
import { processWide } from '../process-wide.js';
import type { ClientFlagId, FlagRequest } from '../application-types.js';
import { registryOf, type Registry } from './registry.js';
import type { When } from '../conditions/when.js';
import type { Subject, SubjectOf } from '../subjects/subject.js';
import type { VariantNames, WithVariants } from './variants.js';

type ServerOnly<Options> = Options & { readonly client?: false };
/** Browsers may learn that the flag is on. Its id must be in `Register['clientFlags']`, if that is declared. */
type ForClient<Options> = Options & { readonly client: true };
type ChildOptions<Options> = Omit<Options, 'manager'>;
type LastLevel<Id> = Id extends `${string}:${infer Rest}` ? LastLevel<Rest> : Id;
type ClientChildId = string extends ClientFlagId ? string : LastLevel<Extract<ClientFlagId, `${string}:${string}`>>;

interface PlainFlagOptions extends FlagOptions<Subject> {
  /** The flag is off wherever these conditions on the request do not hold. No stored rule can lift that. */
  readonly onlyWhen?: When;
}
type GlobalFlagOptions = Omit<FlagOptions, 'subjects' | 'selfService' | 'salt'>;

/** Turns a forgotten `T` into a sentence from the compiler. */
type IdFor<T, Id> = [T] extends [never] ? 'Say what the flag is asked about, as in new TypedFlag<Account>(id)' : Id;

/** How `child` hands the parent to a constructor. Users cannot name it, so only `child` can put a colon in an id. */
const PARENT = Symbol('parent');
type Lineage = { readonly [PARENT]?: AnyFlag };

/** What the three kinds of flag have in common. */
export abstract class AnyFlag {
  /** For the compiler only: what fits a flag whose kind is not known. */
  declare readonly '~anyTakes': Everyone;
  /** Names the flag in stored rules and in commands. A child's is `parent:id`. */
  readonly id: string;
  /** @internal */
  readonly declared: DeclaredFlag;
  /** @internal */
  readonly registry: Registry;

  /** @internal */
  constructor(kind: FlagKind, id: string, options: AnyFlagOptions & Lineage = {}) {
    const parent = options?.[PARENT];
    checkId('flag', id);
    this.id = parent ? checkFlagId(`${parent.id}:${id}`) : id;
    const registry = parent?.registry ?? registryOf(options?.manager || undefined);
    if (!registry) throw new ValidationError('manager', `The "manager" of flag "${id}" must be a FlagManager.`);
    this.registry = registry;
    this.declared = registry.declare(this.id, kind, options, parent?.declared);
  }

  /** For people: the option `name`, or else words made from the id. */
  get name(): string {
    return this.declared.declaration.name;
  }

  /** The option `description`, which the admin page shows. */
  get description(): string | undefined {
    return this.declared.declaration.description;
  }

  /**
   * Gives the flag 2 to 32 named variants, and returns it with a `variant…` method beside each `state…` method.
   * Variants change no state: where the flag is on, it takes the variant that the deciding rule names, else the first.
   *
   * @example
   * ```ts
   * const checkout = new TypedFlag<Account>('checkout', { subjects: [accounts] }).withVariants(['control', 'short']);
   *
   * await flags.rollout(checkout, accounts, 20, { variant: { control: 1, short: 1 } });
   * checkout.variantForObject(account); // 'off' | 'control' | 'short'
   * ```
   */
  withVariants<const Names extends readonly string[]>(
    names: Names & NoInfer<VariantNames<Names>>,
  ): WithVariants<this, Names[number]> {
    if ('variants' in this && String(this.variants) !== String(names)) {
      throw new ValidationError('variants', `Flag "${this.id}" has other variants already. Call withVariants once.`);
    }
    const variants = this.registry.declareVariants(this.declared, names);
    return Object.assign(this, { variants }, variantMethods(this)) as WithVariants<this, Names[number]>;
  }

  /** @internal */
  protected optionsForChild<Options>(options: AnyFlagOptions = {}): Options {
    const { declaration } = this.declared;
    const subjects = options.subjects ?? declaration.subjects?.map((id) => this.registry.subjects.get(id));
    return { ...options, subjects, [PARENT]: this } as Options;
  }
}

export function declaredOf(flag: AnyFlag): DeclaredFlag {
  const declared = (flag as Partial<AnyFlag> | undefined)?.declared;
  if (declared) return declared;
  throw new ValidationError('flag', `${show(flag)} is no flag. Give a Flag, a TypedFlag or a GlobalFlag.`);
}

export function missingInput(flag: AnyFlag, what: string, given: unknown): never {
  throw new TypeError(`Flag "${flag.id}" needs ${what} to answer, and was given ${show(given)}.`);
}

const objectFor = (flag: AnyFlag, object: unknown): unknown => {
  reportWrongObject(flag.declared, object ?? missingInput(flag, 'an object', object));
  return object;
};

/** What `withVariants` adds to each kind of flag. */
function variantMethods(flag: AnyFlag): object {
  const { declared } = flag;
  const { kind } = declared.declaration;
  if (kind === 'global') return { variant: () => declared.variant(NOTHING, false) };
  const variantForRequest = (request: FlagRequest) =>
    declared.variant(request ?? missingInput(flag, 'a request', request), true, declared.pinOf(request));
  const variantForObject = (object: unknown) => declared.variant(objectFor(flag, object), false);
  return kind === 'typed' ? { variantForRequest, variantForObject } : { variantForRequest };
}

/** A flag that can be asked about a request. */
abstract class RequestFlag extends AnyFlag {
  /** For the compiler only. */
  declare readonly '~anyTakes': never;

  /** Whether the flag is on for a request. It is synchronous; a rule that fails is reported by the `error` event. */
  stateForRequest(request: FlagRequest): boolean {
    return this.declared.checkRequest(request ?? missingInput(this, 'a request', request));
  }

  /** The answer of `stateForRequest`, with the rule that decided it. It does not count as a use of the flag. */
  explainForRequest(request: FlagRequest): Explanation {
    const { declared } = this;
    return declared.explain(request ?? missingInput(this, 'a request', request), true, declared.pinOf(request));
  }
}

/**
 * A yes/no question about a request. Every subject fits it, and its rollouts can test the request with `when`.
 *
 * @example
 * ```ts
 * const banner = new Flag('banner');
 *
 * await flags.rollout(banner, everyone, 100, { when: { path: '/beta' } });
 * banner.stateForRequest(request); // true under /beta
 * ```
 */
export class Flag extends RequestFlag {
  /** For the compiler only: the subjects that fit. It is invariant, so that no flag passes for a more lenient one. */
  declare readonly '~takes': (subject: Subject) => Subject;

  /** Declares the flag. Keep its id: rules are stored under it, and it decides who is in which bucket. */
  constructor(id: string, options?: ServerOnly<PlainFlagOptions>);
  /** Declares a flag whose state browsers may learn. */
  constructor(id: ClientFlagId, options: ForClient<PlainFlagOptions>);
  constructor(id: string, options?: AnyFlagOptions) {
    super('request', id, options);
  }

  /**
   * Tells the flag's watched rollouts that something failed for this request. Call it whether the flag was on or off,
   * since they compare the two. It is synchronous, and never throws.
   */
  reportFailure(request: FlagRequest): void {
    this.registry.reportFailureOf(this.declared, request);
  }

  /** Declares the flag `parent:id`, which is off wherever this one is off. */
  child(id: string, options?: ServerOnly<ChildOptions<PlainFlagOptions>>): Flag;
  /** Declares the flag `parent:id`, whose state browsers may learn. */
  child(id: ClientChildId, options: ForClient<ChildOptions<PlainFlagOptions>>): Flag;
  child(id: string, options?: AnyFlagOptions): Flag {
    return new Flag(id, this.optionsForChild<PlainFlagOptions>(options));
  }
}

/**
 * A yes/no question about a `T`, or about the `T` of a request. Only subjects that understand a `T` fit it. List them in
 * `subjects`, so that the admin page and the CLI know too.
 *
 * @example
 * ```ts
 * const sudoku = new TypedFlag<Account>('sudoku', { subjects: [accounts] });
 *
 * await flags.rollout(sudoku, accounts, 25);
 * sudoku.stateForObject(account); // true for a quarter of all accounts
 * ```
 */
export class TypedFlag<T = never> extends RequestFlag {
  /** For the compiler only: the subjects that fit. It is invariant, so that no flag passes for a more lenient one. */
  declare readonly '~takes': (subject: SubjectOf<T>) => SubjectOf<T>;

  /** Declares the flag. Keep its id: rules are stored under it, and it decides who is in which bucket. */
  constructor(id: IdFor<T, string>, options?: NoInfer<ServerOnly<FlagOptions<SubjectOf<T>>>>);
  /** Declares a flag whose state browsers may learn. */
  constructor(id: IdFor<T, ClientFlagId>, options: NoInfer<ForClient<FlagOptions<SubjectOf<T>>>>);
  constructor(id: string, options?: AnyFlagOptions) {
    super('typed', id, options);
  }

  /**
   * Whether the flag is on for an object. It is synchronous, reads only memory, and gives one object the same answer in
   * every process. A rule that fails is reported by the `error` event; only a missing object throws.
   *
   * @example
   * ```ts
   * if (sudoku.stateForObject(account)) console.log('Sudoku is on for', account.id);
   * ```
   */
  stateForObject(object: T): boolean {
    return this.declared.check(objectFor(this, object), false);
  }

  /** The answer of `stateForObject`, with the rule that decided it. It does not count as a use of the flag. */
  explainForObject(object: T): Explanation {
    return this.declared.explain(objectFor(this, object), false);
  }

  /**
   * Tells the flag's watched rollouts that something failed for this object or request. Call it whether the flag was on
   * or off, since they compare the two. It is synchronous, and never throws.
   *
   * @example
   * ```ts
   * sudoku.reportFailure(account);
   * ```
   */
  reportFailure(objectOrRequest: T | FlagRequest): void {
    this.registry.reportFailureOf(this.declared, objectOrRequest);
  }

  /** Declares the flag `parent:id`, which is off wherever this one is off. */
  child(id: string, options?: ServerOnly<ChildOptions<FlagOptions<SubjectOf<T>>>>): TypedFlag<T>;
  /** Declares the flag `parent:id`, whose state browsers may learn. */
  child(id: ClientChildId, options: ForClient<ChildOptions<FlagOptions<SubjectOf<T>>>>): TypedFlag<T>;
  child(id: string, options?: AnyFlagOptions): TypedFlag<T> {
    return new TypedFlag<T>(id as IdFor<T, string>, this.optionsForChild<FlagOptions<SubjectOf<T>>>(options));
  }
}

/** The object of a check that has none. */
export const NOTHING: object = processWide('nothing', () => Object.freeze({}));

/**
 * A yes/no question about nothing in particular, such as a maintenance mode. Only `everyone` fits it.
 *
 * @example
 * ```ts
 * const maintenance = new GlobalFlag('maintenance');
 *
 * await flags.turnOn(maintenance);
 * maintenance.state(); // true
 * ```
 */
export class GlobalFlag extends AnyFlag {
  /** For the compiler only: the subjects that fit. It is invariant, so that no flag passes for a more lenient one. */
  declare readonly '~takes': (subject: Everyone) => Everyone;

  /** Declares the flag. Keep its id: rules are stored under it, and it decides who is in which bucket. */
  constructor(id: string, options?: ServerOnly<GlobalFlagOptions>);
  /** Declares a flag whose state browsers may learn. */
  constructor(id: ClientFlagId, options: ForClient<GlobalFlagOptions>);
  constructor(id: string, options?: AnyFlagOptions) {
    super('global', id, options);
  }

  /** Whether the flag is on. It is synchronous, and reads only memory. */
  state(): boolean {
    return this.declared.check(NOTHING, false);
  }

  /** The answer of `state`, with the rule that decided it. It does not count as a use of the flag. */
  explain(): Explanation {
    return this.declared.explain(NOTHING, false);
  }

  /** Declares the flag `parent:id`, which is off whenever this one is off. */
  child(id: string, options?: ServerOnly<ChildOptions<GlobalFlagOptions>>): GlobalFlag;
  /** Declares the flag `parent:id`, whose state browsers may learn. */
  child(id: ClientChildId, options: ForClient<ChildOptions<GlobalFlagOptions>>): GlobalFlag;
  child(id: string, options?: AnyFlagOptions): GlobalFlag {
    return new GlobalFlag(id, this.optionsForChild<GlobalFlagOptions>(options));
  }
}
