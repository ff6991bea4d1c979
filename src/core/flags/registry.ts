import {
  parseDeclaration,
  parseOnlyWhen,
  subjectsIn,
  type AnyFlagOptions,
  type Declaration,
  type FlagOwner,
} from './declaration.js';
import { DeclaredFlag, type CheckContext } from './declared-flag.js';
import { readEnvironment, sharedVariable } from './environment.js';
import { ConfigurationError, LimitError, show, ValidationError } from '../errors.js';
import type { Pin } from '../evaluation/evaluable.js';
import type { Explanation } from '../evaluation/explanation.js';
import { failuresIn, type Failure } from '../evaluation/failures.js';
import { isRequest } from '../evaluation/wrong-object.js';
import { parseVariants } from './variants.js';
import type { FlagKind } from './fit.js';
import { watchNextBuild } from './next-build.js';
import { environmentVariableOf } from '../naming.js';
import { formatCount, MAX_FLAGS } from '../limits.js';
import type { KnownSubjects } from '../evaluation/plan.js';
import { Reporter } from '../reporter.js';
import { processWide } from '../process-wide.js';
import { mistakesIn } from '../conditions/request-mistakes.js';
import { isUpgrade } from '../requests/request-parts.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../rules/snapshot.js';
import { SubjectDirectory } from '../subjects/directory.js';
import { warnOfMiscasedTargets } from '../subjects/miscased-targets.js';

/** In milliseconds. A request that lasts longer, such as an event stream, must not outlast the off switch. */
const PIN_LIFE = 10_000;

/** The synchronous half of a manager: what code declared, and the snapshot that checks read. */
export class Registry implements CheckContext {
  readonly flags: Map<string, DeclaredFlag> = new Map();
  readonly subjects: SubjectDirectory = new SubjectDirectory(() => this.onSubjectsChanged());
  readonly reporter: Reporter = new Reporter();
  snapshot: Snapshot = EMPTY_SNAPSHOT;
  /** Rises with every declaration of a flag, subject or field. */
  version = 0;
  onExposure: ((explanation: Explanation, input: unknown, isRequest: boolean) => void) | undefined = undefined;
  /** Set while some rollout is watched. */
  onFailure: ((failure: Failure) => void) | undefined = undefined;

  private mustWarnOfDefault = !watchNextBuild();
  private started = false;
  private idPattern: RegExp | undefined;
  private pins: WeakMap<object, Pin> | undefined = undefined;
  /** The flag that each set environment variable forces. */
  private readonly forced = new Map<string, string>();
  /** What is wrong with the variables of flags that were declared after the start, until it is reported. */
  private readonly variableProblems = new Map<DeclaredFlag, Error>();
  /** Each flag and stored variant that was reported as undeclared. */
  private readonly undeclared = new Set<string>();
  private watched: DeclaredFlag[] | undefined = undefined;

  /** What plans are made from: the registered subjects, unless others are to stand in for them. */
  readonly knownSubjects: KnownSubjects;

  constructor(standIns?: KnownSubjects) {
    this.knownSubjects = standIns ?? this.subjects;
  }

  declare(id: string, kind: FlagKind, options: AnyFlagOptions, parent?: DeclaredFlag): DeclaredFlag {
    const declaration = parseDeclaration(id, kind, options, this.subjects.requestFields);
    let flag = this.flags.get(id);
    if (!flag && this.flags.size >= MAX_FLAGS) {
      throw new LimitError(`Flag "${id}" would pass the limit of ${formatCount(MAX_FLAGS)} flags. Remove old ones.`);
    }
    if (this.started) this.checkAgainstSetup(declaration, this.idPattern);
    this.subjects.register(subjectsIn(options));

    if (!flag) this.flags.set(id, (flag = new DeclaredFlag(this, declaration, parent)));
    this.adopt(flag, declaration);
    for (const { message } of mistakesIn(declaration.onlyWhen)) {
      this.reporter.warnOnce(`In "onlyWhen" of flag "${id}": ${message}`);
    }
    return flag;
  }

  declareVariants(flag: DeclaredFlag, names: unknown): readonly string[] {
    const variants = parseVariants(flag.declaration.id, names);
    this.adopt(flag, { ...flag.declaration, variants });
    return variants;
  }

  /** Checks what could not be checked before the application had said everything, and reads the environment anew. */
  start(idPattern: RegExp | undefined = this.idPattern): void {
    this.forced.clear();
    for (const flag of this.flags.values()) {
      this.checkAgainstSetup(flag.declaration, idPattern);
      const problem = this.applyEnvironment(flag);
      if (problem) throw problem;
    }
    this.idPattern = idPattern;
    this.started = true;
  }

  swap(snapshot: Snapshot): void {
    for (const [id, flag] of this.flags) {
      if (snapshot.flags.get(id) !== this.snapshot.flags.get(id)) flag.forgetPlans();
    }
    this.snapshot = snapshot;
    this.watched = undefined;
    this.mustWarnOfDefault = false;
    warnOfMiscasedTargets(snapshot, this.subjects.all(), this.reporter);
  }

  /**
   * For the next ten seconds, every check of this request reads the present snapshot and time. Pinning again changes
   * nothing. An upgrade is not pinned, since its request stands for a whole connection.
   */
  pin(request: object): Pin {
    const pin = this.pinOf(request) ?? { snapshot: this.snapshot, now: Date.now() };
    this.pins ??= new WeakMap();
    if (!this.pins.has(request) && !isUpgrade(request)) this.pins.set(request, pin);
    return pin;
  }

  /** For rules that are not `timed`, a pin of the present snapshot changes nothing, and the clock need not be read. */
  pinOf(request: object, timed = true): Pin | undefined {
    const pin = this.pins?.get(request);
    if (pin === undefined || (!timed && pin.snapshot === this.snapshot)) return undefined;
    return Math.abs(Date.now() - pin.now) < PIN_LIFE ? pin : undefined;
  }

  /** The flags that are marked as checked, and their ancestors, since a parent decides for its children. */
  checkedFlagIds(): Set<string> {
    const ids = new Set<string>();
    for (const flag of this.flags.values()) {
      for (let used = flag.checked ? flag : undefined; used; used = used.parent) ids.add(used.declaration.id);
    }
    return ids;
  }

  noteDefault(flagId: string): void {
    if (!this.mustWarnOfDefault) return;
    this.mustWarnOfDefault = false;
    this.reporter.warnOnce(
      `Flag "${flagId}" was checked before any rules were loaded, and gave its default. ` +
        'Await flags.start() first.',
    );
  }

  noteUndeclared(flagId: string, variant: string): void {
    const key = `${flagId} ${variant}`;
    if (this.undeclared.has(key)) return;
    this.undeclared.add(key);
    const message =
      `A rule of flag "${flagId}" names the variant ${show(variant)}, which this process does not declare and so ` +
      'passes over. Add it to withVariants, or take it out of the rule.';
    this.reporter.report(message, () => new ConfigurationError(message));
  }

  reportVariables(): void {
    for (const [flag, problem] of this.variableProblems) {
      this.variableProblems.delete(flag);
      this.reporter.report(problem.message, () => problem);
    }
  }

  /** Counts a request's failure for every watched rollout. It never throws. */
  reportFailure(request: unknown): void {
    if (this.onFailure === undefined) return;
    this.watched ??= [...this.flags.values()].filter(({ declaration }) =>
      this.snapshot.flags.get(declaration.id)?.rollouts.some(({ watched }) => watched),
    );
    for (const flag of this.watched) this.countFailure(flag, request, () => true, false);
  }

  /** Counts a failure that was reported on the flag itself, of a request or of an object. It never throws. */
  reportFailureOf(flag: DeclaredFlag, input: unknown): void {
    if (this.onFailure === undefined) return;
    this.countFailure(flag, input, () => flag.declaration.kind === 'request' || isRequest(flag, input), true);
  }

  private countFailure(flag: DeclaredFlag, input: unknown, asRequest: () => boolean, onFlag: boolean): void {
    try {
      if (input === undefined || input === null) throw new TypeError(`It needs what failed, not ${show(input)}.`);
      for (const failure of failuresIn(flag, input, asRequest(), onFlag)) this.onFailure?.(failure);
    } catch (cause) {
      this.reporter.reportThrown(`reportFailure could not count for flag "${flag.declaration.id}".`, cause);
    }
  }

  private adopt(flag: DeclaredFlag, declaration: Declaration): void {
    flag.redeclare(declaration);
    this.version++;
    this.watched = undefined;
    this.variableProblems.delete(flag);
    const problem = this.applyEnvironment(flag);
    if (!problem || !this.started) return;
    // A module that is loaded late must not fail over a variable: it is reported, and ignored. The report waits for the
    // first check or the end of this turn, since `withVariants` may be about to declare the variable's word.
    this.variableProblems.set(flag, problem);
    queueMicrotask(() => this.reportVariables());
  }

  private checkAgainstSetup({ id, onlyWhen }: Declaration, idPattern: RegExp | undefined): void {
    parseOnlyWhen(id, onlyWhen, this.subjects.requestFields);
    // The convention binds the top level only: a child's id begins with its parent's.
    if (!idPattern || id.includes(':') || id.search(idPattern) >= 0) return;
    throw new ValidationError('id', `The flag id "${id}" does not match idPattern ${idPattern}. Rename the flag.`);
  }

  private applyEnvironment(flag: DeclaredFlag): Error | undefined {
    const { id } = flag.declaration;
    const answer = readEnvironment(flag.declaration);
    flag.environment = flag.environmentVariant = undefined;
    if (answer === undefined || answer instanceof Error) return answer;
    const owner = this.forced.get(environmentVariableOf(id)) ?? id;
    if (owner !== id) return sharedVariable(id, owner);
    this.forced.set(environmentVariableOf(id), id);
    flag.environment = answer !== false;
    if (typeof answer === 'string') flag.environmentVariant = answer;
    return undefined;
  }

  private onSubjectsChanged(): void {
    for (const flag of this.flags.values()) flag.forgetPlans();
    this.version++;
    warnOfMiscasedTargets(this.snapshot, this.subjects.all(), this.reporter);
  }
}

/** The registry of a manager, or of the default one; `undefined` if what was given is no manager. */
export function registryOf(manager: FlagOwner | undefined): Registry | undefined {
  return manager === undefined ? defaultRegistry() : (manager as { registry?: Registry } | null)?.registry;
}

/** The registry of the default manager. */
export function defaultRegistry(): Registry {
  return processWide('registry', () => new Registry());
}
