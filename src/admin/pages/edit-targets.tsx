import { ValidationError } from '../../core/errors.js';
import type { FlagView } from '../../operator/flag-view.js';
import { Operator } from '../../operator/operator.js';
import { changeOptions, refusalOf, type FormState } from '../forms/refusal.js';
import { readTargets, sourceOf } from '../forms/targets.js';
import { link } from '../links.js';
import { pageReply, redirect, type Reply } from '../reply.js';
import { listableSubjects, usualSubject } from '../subjects.js';
import { MAX_UPLOAD_BYTES, tooLarge, type Submission } from '../submission.js';
import {
  Choices,
  Field,
  ReasonField,
  SelectField,
  TextField,
  TimeField,
  TimeZoneField,
  wiring,
} from '../views/controls.js';
import { FormFrame, Revision } from '../views/flag-frame.js';
import { Card, Heading } from '../views/layout.js';
import { Notice, Refused, Saved, Warnings } from '../views/notices.js';
import { flagOf, type Visit } from '../visit.js';
import { targetsPage } from './targets.js';

const FILE_OPTIONS = ['column', 'dateOrder', 'encoding'];

export async function editTargetsPage(visit: Visit): Promise<Reply> {
  const { submission, timeZone } = visit;
  const view = flagOf(visit);
  if (!submission)
    return formPage(visit, view, { values: new URLSearchParams({ timeZone, subject: usualSubject(view) }) });
  try {
    return await store(visit, view, submission);
  } catch (error) {
    const refusal = await refusalOf(visit, view, error);
    const isInTargets = refusal.input === 'file' || refusal.input === 'identifiers';
    const input = isInTargets ? sourceOf(submission) : refusal.input;
    return formPage(visit, view, { values: submission.fields, refusal: { ...refusal, input } });
  }
}

async function store(visit: Visit, view: FlagView, submission: Submission): Promise<Reply> {
  const { operator } = visit;
  const [subjectId, kind] = [submission.fields.get('subject') ?? '', submission.fields.get('kind')];
  if (kind !== 'include' && kind !== 'exclude' && kind !== 'remove') {
    throw new ValidationError('kind', 'Choose whether to include, exclude or remove them.');
  }
  const { targets, notes } = await readTargets(submission);
  const options = changeOptions(visit);
  const { entries, warnings } = await (kind === 'remove'
    ? operator.removeTargets(
        view.id,
        subjectId,
        targets.map(({ identifier }) => identifier),
        undefined,
        options,
      )
    : operator.addTargets(view.id, subjectId, kind, targets, options));

  const [entry] = entries;
  const idle = entry ? warnings.filter((warning) => warning.kind !== 'loss') : [];
  if (notes.length + idle.length === 0)
    return redirect(link('targets', { flag: view.id, saved: entry?.revision ?? 0 }));
  // No process keeps anything between requests, so what the reader noted can be shown only in this answer.
  const outcome = [
    <Saved visit={visit} entry={entry} />,
    <Warnings warnings={idle} />,
    ...notes.map((note) => <Notice tone="info">{note}</Notice>),
  ];
  return targetsPage({ ...visit, operator: await Operator.open(visit.manager, visit.timeZone) }, outcome);
}

function formPage(visit: Visit, view: FlagView, form: FormState): Reply {
  const { words } = visit.operator;
  const subjects = listableSubjects(view, words);
  const list = { form, name: 'list', hint: 'One a line. Rows copied from a spreadsheet work too.' };
  const file = {
    form,
    name: 'file',
    hint: `A list, or CSV with an id column and optional dates. Up to ${MAX_UPLOAD_BYTES / 1e6} MB.`,
  };
  const usesOptions = FILE_OPTIONS.some((name) => form.values.get(name) || form.refusal?.input === name);
  return pageReply(
    <FormFrame visit={visit} view={view} title="Add or remove targets">
      <Heading
        title="Add or remove targets"
        lead="Targets come before every rollout, and an exclusion wins over an inclusion."
      />
      <Refused refusal={form.refusal} words={words} />
      {visit.submission?.file && <Notice tone="info">Choose the file again: a browser does not keep it.</Notice>}
      <form
        class="stack narrow"
        method="post"
        enctype="multipart/form-data"
        action={link('edit-targets', { flag: view.id })}
      >
        <Revision view={view} />
        <Card title="Who">
          <div class="card-body">
            <Choices
              form={form}
              name="kind"
              label="What to do"
              choices={[
                ['include', 'Include', 'They get the feature'],
                ['exclude', 'Exclude', 'They lose it, if they have it'],
                ['remove', 'Remove', 'They follow the rollouts'],
              ]}
            />
            <SelectField form={form} name="subject" label="Subject" options={subjects} />
            <Field {...list} label="Identifiers">
              <textarea rows={6} spellcheck={false} {...wiring(list)}>
                {/* A browser drops the first line break of a textarea, which would move every line number. */}
                {`\n${form.values.get('list') ?? ''}`}
              </textarea>
            </Field>
            <Field {...file} label="Or a file">
              <input
                type="file"
                data-max={MAX_UPLOAD_BYTES}
                data-too-large={tooLarge(MAX_UPLOAD_BYTES).message}
                {...wiring(file)}
              />
            </Field>
            <details open={usesOptions}>
              <summary>How to read a table</summary>
              <div class="columns">
                <TextField form={form} name="column" label="Identifier column" placeholder="id or identifier" />
                <SelectField
                  form={form}
                  name="dateOrder"
                  label="Date order"
                  options={[
                    ['', 'As the dates show'],
                    ['day-first', 'Day first: 31/01/2027'],
                    ['month-first', 'Month first: 01/31/2027'],
                  ]}
                />
                <TextField form={form} name="encoding" label="Encoding" placeholder="Such as windows-1251" />
              </div>
            </details>
          </div>
        </Card>
        <Card title="Window" hint="Optional. A row's own dates come first.">
          <div class="card-body columns">
            <TimeField form={form} name="from" label="From" />
            <TimeField form={form} name="until" label="Until" />
            <TimeZoneField form={form} />
          </div>
        </Card>
        <div class="card card-body">
          <ReasonField form={form} />
          <div class="buttons">
            <a class="button" href={link('targets', { flag: view.id })}>
              Cancel
            </a>
            <button class="button primary">Save targets</button>
          </div>
        </div>
      </form>
    </FormFrame>,
    form.refusal?.status,
  );
}
