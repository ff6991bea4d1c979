import { messageOf, show, TypedRolloutError, ValidationError } from '../../core/errors.js';
import { plural } from '../../operator/wording.js';
import { printable } from '../output/text.js';
import type { StaleFlag } from './stale-flag.js';

// Slack takes 50 blocks in a message, and 3,000 characters in a section. The total keeps the message readable.
const MAX_FLAGS = 48;
const MAX_SECTION = 3_000;
const MAX_TOTAL = 12_000;
const USES_SHOWN = 3;
const TIMEOUT = 10_000;

class WebhookError extends TypedRolloutError {
  static override readonly code: string = 'WEBHOOK_FAILED';
}

/** The URL is a secret, so no message repeats it. */
export function checkWebhook(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new ValidationError('webhook', '--webhook is no usable address. Give an https:// URL, without a login.');
}

/** Cut before it is escaped, so that no cut splits an entity or a character. */
function escaped(text: string, maxLength: number): string {
  const characters = [...printable(text)];
  const short = characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join('')}…` : characters.join('');
  return short.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** It names files and lines, and holds no source code. */
function sectionText({ id, owner, stale, uses = [] }: StaleFlag): string {
  const lines = [
    `${escaped(id, 200)} (${owner ? `owner: ${escaped(owner, 80)}` : 'no owner'})`,
    ...stale.map(({ reason, nextStep }) => escaped(`${reason} ${nextStep}`, 400)),
    ...uses.slice(0, USES_SHOWN).map(({ file, line }) => `${escaped(file, 120)}:${line}`),
    ...(uses.length > USES_SHOWN ? [`and ${plural(uses.length - USES_SHOWN, 'more use')}`] : []),
  ];
  while (lines.join('\n').length > MAX_SECTION) lines.pop();
  return lines.join('\n');
}

/** Users' text stands only in `plain_text`, where Slack reads no markup, link or mention. */
function slackMessage(flags: readonly StaleFlag[]): object {
  const block = (type: string, text: string) => ({ type, text: { type: 'plain_text', text, emoji: false } });
  const title = plural(flags.length, 'stale feature flag');
  let total = 0;
  const sections = flags
    .slice(0, MAX_FLAGS)
    .map(sectionText)
    .filter((text) => (total += text.length) <= MAX_TOTAL);
  const left = flags.length - sections.length;
  if (left > 0) sections.push(`And ${plural(left, 'more flag')}. For all of them, run: npx typed-rollout stale`);
  return { text: title, blocks: [block('header', title), ...sections.map((text) => block('section', text))] };
}

export async function postToSlack(url: URL, flags: readonly StaleFlag[]): Promise<void> {
  let problem: string;
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=utf-8' },
      body: JSON.stringify(slackMessage(flags)),
      // Slack redirects a wrong address to a page that answers 200.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT),
    });
    const answer = await response.text();
    if (response.ok) return;
    problem = `it answered ${response.status} ${show(answer.replaceAll(url.pathname, '/…').slice(0, 100))}`;
  } catch (error) {
    const { name, cause = error } = error as Error;
    problem =
      name === 'TimeoutError' ? `it did not answer within ${TIMEOUT / 1000} s` : messageOf(cause) || 'no connection';
  }
  throw new WebhookError(`The report could not be posted to ${url.host}: ${problem}. Check the URL of the webhook.`);
}
