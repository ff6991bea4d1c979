import { EVERYONE } from '../../core/subjects/built-in-subjects.js';
import { lacksSubjectsList, offeredSubjects } from '../../operator/flag-view.js';
import type { Wording } from '../../operator/wording.js';
import type { FormState } from '../forms/refusal.js';
import { fieldsIn, SHOWN_SHARE, type Draft } from '../forms/rollout.js';
import { link } from '../links.js';
import type { Html } from '../reply.js';
import { subjectLabel } from '../subjects.js';
import { ConditionRows } from './condition-rows.js';
import { Choices, Field, LinkField, ReasonField, Tick, TimeField, TimeZoneField, wiring } from './controls.js';
import { Card } from './layout.js';
import { VariantFields } from './variant-form.js';

interface PartProps {
  readonly form: FormState;
  readonly draft: Draft;
  readonly words: Wording;
}

/** The cards of the form that adds or edits a rollout. */
export function RolloutFields({ form, draft, words }: PartProps): Html {
  const isEveryone = draft.subject.id === EVERYONE;
  const [where, when] = [fieldsIn('where', draft), fieldsIn('when', draft)];
  const { ramp, from = 0 } = draft.stored ?? {};
  const hasRampBegun = ramp !== undefined && from <= words.now;
  return (
    <div class="stack">
      <Card title="Who">
        <div class="card-body">
          <Subjects form={form} draft={draft} words={words} />
          {isEveryone ? (
            <Choices
              form={form}
              name="percentage"
              label="Answer"
              choices={[
                ['100', 'On', 'For all whom this rollout covers'],
                ['0', 'Off', 'Whatever older rollouts say'],
              ]}
            />
          ) : (
            <Percentage
              form={form}
              name="percentage"
              label="Percentage"
              hint={
                hasRampBegun
                  ? 'This is the share now. Change it alone, and the ramp ends there.'
                  : 'Raising it later keeps everybody who has the feature.'
              }
            />
          )}
          {form.values.has(SHOWN_SHARE) && (
            <input type="hidden" name={SHOWN_SHARE} value={form.values.get(SHOWN_SHARE)!} />
          )}
          <Tick
            form={form}
            name="additive"
            label="Keep those who already have it"
            hint="The rollout is additive: it gives the feature, and takes it from nobody."
          />
          {!isEveryone && [
            <Tick
              form={form}
              name="watched"
              label="Watch it for failures"
              hint="A watched rollout halts by itself when those who have the feature fail more often than the rest. Nothing counts at 0% or 100%."
            />,
            // An empty box sends nothing, and a form that says nothing leaves the rollout as it is.
            <input type="hidden" name="watched" value="no" />,
          ]}
        </div>
      </Card>
      <VariantFields form={form} draft={draft} />
      {Object.keys({ ...where, ...when }).length > 0 && (
        <Card title="Conditions" hint="Optional. The rollout applies only where all of them hold.">
          <div class="card-body">
            <ConditionRows form={form} scope="where" title={`On ${words.subject(draft.subject.id)}`} fields={where} />
            <ConditionRows form={form} scope="when" title="On the request" fields={when} />
          </div>
        </Card>
      )}
      <Card title="Schedule" hint="Optional. Without one, the rollout starts now and does not end.">
        <div class="card-body columns">
          <TimeField form={form} name="from" label="From" />
          <TimeField form={form} name="until" label="Until" />
          {!isEveryone && [
            <Percentage
              form={form}
              name="ramp.to"
              label="Ramp to"
              hint={`The share moves there in a straight line${draft.stored ? ', from the percentage above' : ''}.`}
            />,
            <TimeField form={form} name="ramp.at" label="Ramp ends" />,
          ]}
          <TimeZoneField form={form} />
          {form.values.get('reason') && <ReasonField form={form} />}
        </div>
      </Card>
    </div>
  );
}

/** Links, not radio buttons: each subject has other fields, and so another form. */
function Subjects({ draft: { view, subject, stored }, words }: PartProps): Html {
  return (
    <LinkField name="subject" label="Subject">
      <div class="segments">
        {(stored ? [subject] : offeredSubjects(view)).map(({ id }) =>
          id === subject.id ? (
            <span aria-current="true">{subjectLabel(id, words)}</span>
          ) : (
            <a href={link('rollout', { flag: view.id, subject: id })}>{subjectLabel(id, words)}</a>
          ),
        )}
      </div>
      {!stored && lacksSubjectsList(view) && (
        <p class="hint">
          For more subjects, give the flag a <code>subjects</code> list in the code.
        </p>
      )}
    </LinkField>
  );
}

/** Text, since a number input would refuse `12,5` or `12.5 %` in some browsers. */
function Percentage(props: { form: FormState; name: string; label: string; hint: string }): Html {
  const { form, name } = props;
  const isMain = name === 'percentage';
  return (
    <Field {...props}>
      <div class="percentage" data-slider={isMain ? '' : undefined}>
        <span class="unit">
          <input
            type="text"
            inputmode="decimal"
            autocomplete="off"
            required={isMain}
            value={form.values.get(name) ?? ''}
            {...wiring(props)}
          />
        </span>
      </div>
    </Field>
  );
}
