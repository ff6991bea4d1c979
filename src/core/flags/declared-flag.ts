import type { Declaration } from './declaration.js';
import type { Evaluable, Pin } from '../evaluation/evaluable.js';
import { outcomeOf } from '../evaluation/evaluate.js';
import type { Explanation, Trace } from '../evaluation/explanation.js';
import { IS_ON, isOn, nameOf, outcomeNamed, type Outcome } from '../evaluation/outcome.js';
import { planFor, type KnownSubjects, type Plan } from '../evaluation/plan.js';
import type { Reporter } from '../reporter.js';
import { rulesOf, type Snapshot } from '../rules/snapshot.js';
import { Tally, type CheckCounts } from './tally.js';
import { OFF } from './variants.js';

/** What the flags of one manager share, and read at every check. */
export interface CheckContext {
  readonly snapshot: Snapshot;
  readonly knownSubjects: KnownSubjects;
  readonly reporter: Reporter;
  readonly onExposure: ((explanation: Explanation, input: unknown, isRequest: boolean) => void) | undefined;
  pin(request: object): Pin;
  pinOf(request: object, timed?: boolean): Pin | undefined;
  noteDefault(flagId: string): void;
  noteUndeclared(flagId: string, variant: string): void;
  reportVariables(): void;
}

/** What a manager holds for one flag id. Every `Flag` object with that id answers through it. */
export class DeclaredFlag implements Evaluable {
  /** What `FLAG_<ID>` forces it to. */
  environment: boolean | undefined = undefined;
  /** The variant that `FLAG_<ID>` names, if it names one. `environment` is then true. */
  environmentVariant: string | undefined = undefined;
  private readonly tally: Tally;
  private plan: Plan | undefined = undefined;
  private pinnedPlans = new WeakMap<object, Plan>();

  constructor(
    readonly context: CheckContext,
    public declaration: Declaration,
    readonly parent: DeclaredFlag | undefined,
  ) {
    this.tally = new Tally(declaration.variants);
  }

  /** Whether it was checked since the catalog last asked. */
  get checked(): boolean {
    return this.tally.checked;
  }

  set checked(checked: boolean) {
    this.tally.checked = checked;
  }

  /** The checks since the last call; `undefined` if there was none. */
  takeUsage(): CheckCounts | undefined {
    return this.tally.take();
  }

  redeclare(declaration: Declaration): void {
    this.declaration = declaration;
    this.tally.useVariants(declaration.variants);
    this.forgetPlans();
  }

  /** The answer for the application: it counts as a use of the flag, and as an exposure. */
  check(input: unknown, isRequest: boolean, pin?: Pin): boolean {
    return isOn(this.answer(input, isRequest, pin));
  }

  /** Like `check`, but gives the variant. That of a flag without variants is `'on'` or `'off'`. */
  variant(input: unknown, isRequest: boolean, pin?: Pin): string {
    const { variants } = this.declaration;
    return nameOf(this.answer(input, isRequest, pin), variants);
  }

  /** `check` for a request, under the request's pin. It serves every kind of flag. */
  checkRequest(request: object): boolean {
    return this.check(request, true, this.pinOf(request));
  }

  /** The request's pin, if it can matter to this flag. */
  pinOf(request: object): Pin | undefined {
    return this.context.pinOf(request, this.parent !== undefined || this.planAt(undefined).timed);
  }

  /** An answer that counts as a use, but as no exposure, since nobody has been shown anything yet. */
  use(input: unknown, isRequest: boolean, pin: Pin | undefined, trace?: Trace): Outcome {
    const outcome = outcomeOf(this, input, isRequest, pin, trace);
    this.tally.fresh[outcome]!++;
    return outcome;
  }

  /** Counts an answer that the application got from `explain`. */
  countExplained({ state, variant = state ? 'on' : OFF }: Explanation): void {
    this.tally.fresh[outcomeNamed(variant, this.declaration.variants) ?? IS_ON]!++;
  }

  explain(input: unknown, isRequest: boolean, pin?: Pin): Explanation {
    const trace = this.newTrace();
    return this.complete(trace, outcomeOf(this, input, isRequest, pin, trace));
  }

  planAt(pin: Pin | undefined): Plan {
    if (pin !== undefined && pin.snapshot !== this.context.snapshot) return this.pinnedPlan(pin.snapshot);
    return (this.plan ??= this.planIn(this.context.snapshot));
  }

  /** Call it when the flag's rules, its declaration or the subjects have changed. */
  forgetPlans(): void {
    this.plan = undefined;
    this.pinnedPlans = new WeakMap();
  }

  noteDefault(): void {
    this.context.noteDefault(this.declaration.id);
  }

  reportBroken(rule: string, cause: unknown): Error {
    return this.context.reporter.reportThrown(`Flag "${this.declaration.id}" could not evaluate ${rule}.`, cause);
  }

  private answer(input: unknown, isRequest: boolean, pin: Pin | undefined): Outcome {
    return this.context.onExposure === undefined ? this.use(input, isRequest, pin) : this.expose(input, isRequest, pin);
  }

  private expose(input: unknown, isRequest: boolean, pin: Pin | undefined): Outcome {
    const trace = this.newTrace();
    const outcome = this.use(input, isRequest, pin, trace);
    this.context.onExposure?.(this.complete(trace, outcome), input, isRequest);
    return outcome;
  }

  private newTrace(): Trace {
    const { id: flagId, variants } = this.declaration;
    return variants === undefined
      ? { flagId, state: false, reason: 'default' }
      : { flagId, state: false, variant: OFF, bySplit: false, reason: 'default' };
  }

  private complete(trace: Trace, outcome: Outcome): Explanation {
    trace.state = isOn(outcome);
    if (trace.variant !== undefined) trace.variant = nameOf(outcome, this.declaration.variants);
    return trace;
  }

  private pinnedPlan(snapshot: Snapshot): Plan {
    const { id } = this.declaration;
    const rules = snapshot.flags.get(id);
    if (rules === this.context.snapshot.flags.get(id)) return this.planAt(undefined);
    let plan = this.pinnedPlans.get(rules ?? snapshot);
    if (!plan) this.pinnedPlans.set(rules ?? snapshot, (plan = this.planIn(snapshot)));
    return plan;
  }

  private planIn(snapshot: Snapshot): Plan {
    const { context, declaration } = this;
    context.reportVariables();
    return planFor(declaration, rulesOf(snapshot, declaration.id), context.knownSubjects, (variant) =>
      context.noteUndeclared(declaration.id, variant),
    );
  }
}
