import type { Child } from 'hono/jsx';
import type { FormState } from '../forms/refusal.js';
import type { Html } from '../reply.js';

interface Named {
  readonly form: FormState;
  readonly name: string;
}

interface Labelled extends Named {
  readonly label: string;
  readonly hint?: string;
}

/** The attributes that tie a control to its label, and to its message or hint. */
export function wiring({ form, name, hint }: Named & { hint?: string }): Record<string, string | boolean | undefined> {
  const isInvalid = form.refusal?.input === name;
  return {
    id: name,
    name,
    'aria-invalid': isInvalid ? 'true' : undefined,
    'aria-describedby': isInvalid ? `${name}-message` : hint && `${name}-hint`,
    autofocus: isInvalid,
  };
}

export function Message({ form: { refusal }, name }: Named): Html {
  if (refusal?.input !== name) return <></>;
  return (
    <p class="message" id={`${name}-message`}>
      {refusal.message}
    </p>
  );
}

export function Field({ form, name, label, hint, children }: Labelled & { children: Child }): Html {
  return (
    <div class="field">
      <label for={name}>{label}</label>
      {children}
      <Message form={form} name={name} />
      {hint && (
        <p class="hint" id={`${name}-hint`}>
          {hint}
        </p>
      )}
    </div>
  );
}

export function TextField(props: Labelled & { placeholder?: string; required?: boolean }): Html {
  const { form, name, placeholder, required } = props;
  const value = form.values.get(name) ?? '';
  return (
    <Field {...props}>
      <input type="text" autocomplete="off" {...wiring(props)} {...{ value, placeholder, required }} />
    </Field>
  );
}

/** A browser drops a value that its date picker cannot show, and refuses seconds unless the step allows them. */
export function timeAttributes(value: string): Record<string, string | undefined> {
  const fits = /^(\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,3})?)?)?$/.test(value);
  return { type: fits ? 'datetime-local' : 'text', value, step: fits && value.length > 16 ? 'any' : undefined };
}

export function TimeField(props: Labelled): Html {
  return (
    <Field {...props}>
      <input {...wiring(props)} {...timeAttributes(props.form.values.get(props.name) ?? '')} />
    </Field>
  );
}

/** A box that sends `yes`. */
export function Tick({ form, name, label, hint }: Labelled): Html {
  return (
    <>
      <label class="tick">
        <input type="checkbox" value="yes" checked={form.values.get(name) === 'yes'} {...wiring({ form, name })} />
        <span>
          <strong>{label}</strong>
          <small>{hint}</small>
        </span>
      </label>
      <Message form={form} name={name} />
    </>
  );
}

export type Option = readonly [value: string, label: string];

export function Options({ options, chosen }: { options: readonly Option[]; chosen: string | null }): Html {
  return (
    <>
      {options.map(([value, label]) => (
        <option value={value} selected={value === chosen}>
          {label}
        </option>
      ))}
    </>
  );
}

export function SelectField(props: Labelled & { options: readonly Option[] }): Html {
  return (
    <Field {...props}>
      <select {...wiring(props)}>
        <Options options={props.options} chosen={props.form.values.get(props.name)} />
      </select>
    </Field>
  );
}

export function TimeZoneField({ form }: { form: FormState }): Html {
  const zones = new Set(['UTC', form.values.get('timeZone') || 'UTC', ...Intl.supportedValuesOf('timeZone')]);
  const options = Array.from(zones, (zone) => [zone, zone.replaceAll('_', ' ')] as const);
  return <SelectField form={form} name="timeZone" label="Time zone" options={options} />;
}

export function ReasonField({ form }: { form: FormState }): Html {
  return <TextField form={form} name="reason" label="Reason" placeholder="Optional. It goes into the history." />;
}

export type Choice = readonly [value: string, label: string, hint: string];

/** Radio buttons, each with a sentence. The first is chosen unless the form says otherwise. */
export function Choices({ form, name, label, choices }: Labelled & { choices: readonly Choice[] }): Html {
  const chosen = choices.find(([value]) => value === form.values.get(name)) ?? choices[0]!;
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="choices">
        {choices.map((choice) => (
          <label class="choice">
            <input type="radio" name={name} value={choice[0]} checked={choice === chosen} />
            <span>
              <strong>{choice[1]}</strong>
              <small>{choice[2]}</small>
            </span>
          </label>
        ))}
      </div>
      <Message form={form} name={name} />
    </fieldset>
  );
}

/** A field of links, which a `label` element cannot name. */
export function LinkField({ name, label, children }: { name: string; label: string; children: Child }): Html {
  return (
    <div class="field" role="group" aria-labelledby={`${name}-label`}>
      <span class="label" id={`${name}-label`}>
        {label}
      </span>
      {children}
    </div>
  );
}

/** Carries values on to the next request. */
export function Hidden({ values, except = [] }: { values: URLSearchParams; except?: readonly string[] }): Html {
  const carried = [...values].filter(([name]) => !except.includes(name));
  return (
    <>
      {carried.map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
    </>
  );
}
