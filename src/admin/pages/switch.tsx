import { NotFoundError } from '../../core/errors.js';
import type { FlagView } from '../../operator/flag-view.js';
import { plural } from '../../operator/wording.js';
import { link } from '../links.js';
import type { Html, Reply } from '../reply.js';
import { givenBy, variantsOf } from '../variants.js';
import { LinkField } from '../views/controls.js';
import { Notice } from '../views/notices.js';
import { Variant } from '../views/variants.js';
import { flagOf, type Visit } from '../visit.js';
import { confirm } from './confirmation.js';

export function switchPage(visit: Visit): Promise<Reply> {
  const { operator, query, submission } = visit;
  const view = flagOf(visit);
  const to = query.get('to');
  if (to !== 'on' && to !== 'off' && to !== 'rules') throw new NotFoundError('The switch is on, off, or at "rules".');
  const changesVariant = view.rules.switch === 'on' && variantsOf(view).length > 0;
  const [title, button] = {
    off: [`Turn off ${view.name}?`, 'Turn off'],
    on: changesVariant
      ? [`Change everyone's variant of ${view.name}?`, 'Change variant']
      : [`Turn on ${view.name} for everyone?`, 'Turn on'],
    rules: [`Let ${view.name} follow its rules?`, 'Use rules'],
  }[to] as [string, string];
  const named = submission?.fields.get('variant') || query.get('variant') || undefined;
  const [usual] = to === 'on' ? Object.keys(givenBy(view, view.rules.switchVariant)) : [];
  const variant = to === 'on' ? (named ?? usual) : undefined;
  const after = operator.words.summary({ ...view, rules: { ...view.rules, switch: to, switchVariant: variant } });
  const turnsOff = to === 'off' && view.rules.switch !== 'off';
  const children = operator.flags().filter(({ id, inCode }) => inCode && id.startsWith(`${view.id}:`)).length;
  return confirm(visit, {
    view,
    title,
    button,
    isDangerous: to === 'off',
    isUrgent: turnsOff,
    explanation: (
      <>
        {to !== 'rules' && <p class="lead">Its rules are kept, and you can return to them at any time.</p>}
        {usual && <VariantLinks view={view} chosen={named ?? usual} />}
        <dl class="difference">
          <div>
            <dt>Who gets it now</dt>
            <dd>{operator.words.summary(view)}</dd>
          </div>
          <div>
            <dt>Afterwards</dt>
            <dd>{after}</dd>
          </div>
        </dl>
        {turnsOff && (
          <Notice tone="caution">
            Everybody who has the feature loses it{children > 0 && `, and its ${plural(children, 'child flag')}`}.
          </Notice>
        )}
      </>
    ),
    change: ({ expectedRevision, ...options }) => {
      // The form was up to date when it was sent. The write that it then waits for must not defeat the off switch.
      const overrules = to === 'off' && expectedRevision === view.rules.revision;
      return operator.moveSwitch(view.id, to, overrules ? options : { ...options, expectedRevision }, variant);
    },
  });
}

/** Links, not radio buttons: each variant has other warnings, and so another confirmation. */
function VariantLinks({ view, chosen }: { view: FlagView; chosen: string }): Html {
  return (
    <LinkField name="variant" label="Variant">
      <div class="segments">
        {variantsOf(view).map((variant) => (
          <a
            href={link('switch', { flag: view.id, to: 'on', variant })}
            aria-current={variant === chosen ? 'true' : undefined}
            data-dialog
          >
            <Variant view={view} name={variant} />
          </a>
        ))}
      </div>
      <input type="hidden" name="variant" value={chosen} />
    </LinkField>
  );
}
