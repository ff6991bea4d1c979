import type { Child } from 'hono/jsx';
import type { DeclaredFlag } from '../../core/flags/declared-flag.js';
import { NotFoundError, SubjectMismatchError, ValidationError } from '../../core/errors.js';
import type { TargetKind } from '../../core/rules/rules.js';
import { asVariant } from '../../manager/wording/rule-wording.js';
import { reasonText } from '../../operator/reason.js';
import { link } from '../links.js';
import { ownIdentifier, selfServiceFlags } from '../own-choice.js';
import { pageReply, redirect, type Reply } from '../reply.js';
import { Empty, Heading, Layout } from '../views/layout.js';
import { Notice } from '../views/notices.js';
import type { Visit } from '../visit.js';

/** One button: the target that it stores, if any. */
interface Choice {
  readonly value: string;
  readonly label: string;
  readonly kind?: TargetKind;
  readonly variant?: string;
}

const OFF_OR_RULES: Choice[] = [
  { value: 'off', kind: 'exclude', label: 'Off for me' },
  { value: 'rules', label: 'Follow the rules' },
];
const ON: Choice = { value: 'on', kind: 'include', label: 'On for me' };

/** A variant may be named "rules", so its value has a prefix. */
function choicesFor({ declaration: { variants } }: DeclaredFlag): Choice[] {
  const named = variants?.map((variant) => ({ ...ON, value: `on:${variant}`, label: variant, variant }));
  return [...OFF_OR_RULES, ...(named ?? [ON])];
}

export async function selfServicePage(visit: Visit): Promise<Reply> {
  const flags = selfServiceFlags(visit.manager);
  if (visit.submission) return choose(visit, flags, visit.submission.fields.get('choice'));
  return pageReply(
    <Layout visitor={visit} title="Self-service" section="self-service">
      <Heading title="Self-service" lead="Turn a feature on or off for yourself, for a demo or to try it out." />
      <div class="card">
        {flags.length === 0 ? (
          <Empty icon="person" title="No flag offers self-service">
            <p>
              A flag appears here once the code gives it a <code>selfService</code> subject.
            </p>
          </Empty>
        ) : (
          <ul class="own">{await Promise.all(flags.map((flag) => rowOf(visit, flag)))}</ul>
        )}
      </div>
    </Layout>,
  );
}

async function choose(visit: Visit, flags: readonly DeclaredFlag[], value: string | null): Promise<Reply> {
  const { operator, query, request, user } = visit;
  const flag = flags.find(({ declaration }) => declaration.id === query.get('flag'));
  if (!flag) throw new NotFoundError('No flag with that id offers self-service.');
  const choice = [...choicesFor(flag), ON].find((candidate) => candidate.value === value);
  if (!choice)
    throw new ValidationError('choice', 'The flag has no such choice. Open self-service again, and choose there.');
  const identifier = ownIdentifier(flag, request);
  if (identifier === undefined) throw new SubjectMismatchError(unidentified(visit, flag));

  const { id, selfService } = flag.declaration;
  await operator.setTarget(id, selfService!, identifier, choice.kind, { by: user.name }, choice.variant);
  return redirect(`${link('self-service')}#flag-${id}`);
}

function unidentified({ operator }: Visit, { declaration }: DeclaredFlag): string {
  return `You are not among ${operator.words.subject(declaration.selfService!)}, so you cannot choose for yourself.`;
}

async function rowOf(visit: Visit, flag: DeclaredFlag): Promise<Child> {
  const { operator, request } = visit;
  const { words, snapshot } = operator;
  const { id, name, description, selfService, variants } = flag.declaration;
  const view = operator.flag(id);
  const identifier = ownIdentifier(flag, request);
  const targets = identifier === undefined ? undefined : view.rules.targets.get(selfService!);
  const { kind: chosen, variant: named } = targets?.lookUp(identifier!, words.now) ?? {};
  const chosenVariant = chosen === 'include' ? (variants?.find((it) => it === named) ?? variants?.[0]) : undefined;
  const isBarred = chosen === 'exclude' && (await operator.isExcludedByEditor(id, selfService!, identifier!));
  // What the application threw is not for staff to read.
  const { error, ...explanation } = flag.explain(request, true, { snapshot, now: words.now });
  const { state } = explanation;
  const given = state ? explanation.variant : undefined;
  const isOverruled = state !== (chosen === 'include') || given !== chosenVariant;
  return (
    <li id={`flag-${id}`}>
      <div class="rule">
        <div class="title">
          <h2>{name}</h2>
          <span class={`state ${state ? 'on' : 'off'}`}>
            {state ? 'On' : 'Off'} for you{asVariant(given)}
          </span>
        </div>
        {description && <p>{description}</p>}
        <small>
          {identifier === undefined
            ? unidentified(visit, flag)
            : !isBarred && `Your choice is stored for ${identifier} (${words.subject(selfService!)}).`}
        </small>
      </div>
      {identifier !== undefined && !isBarred && (
        <form class="segments" method="post" action={link('self-service', { flag: id })} aria-label={name}>
          {choicesFor(flag).map(({ value, kind, variant, label }) => (
            <button
              class={variant ? 'on' : value}
              name="choice"
              value={value}
              aria-pressed={String(kind === chosen && variant === chosenVariant)}
            >
              {label}
            </button>
          ))}
        </form>
      )}
      {isBarred && (
        <Notice tone="caution">
          <strong>An editor has excluded you.</strong> Self-service cannot lift that. Ask an editor to remove the
          exclusion of <code>{identifier}</code> ({words.subject(selfService!)}).
        </Notice>
      )}
      {chosen && !isBarred && isOverruled && (
        <Notice tone="caution">
          <strong>Another rule overrules your choice.</strong> {reasonText(explanation, view, words)}
        </Notice>
      )}
    </li>
  );
}
