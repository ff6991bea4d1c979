export const ZONE_COOKIE = 'typed-rollout-time-zone';
export const ZONE_COOKIE_ATTRIBUTES = 'Path=/; Max-Age=31536000; SameSite=Lax';

/**
 * Conveniences only: every page works without it, and all that it shows is rendered by the server. It is text, not a
 * function, so that no bundler of the host's can rewrite it to need something that the browser lacks.
 */
export const SCRIPT: string = /* js */ `'use strict';
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const fieldsOf = (form) => new URLSearchParams(new FormData(form));

async function load(address, options) {
  const response = await fetch(address, options);
  return new DOMParser().parseFromString(await response.text(), 'text/html');
}

// Runs once the typing pauses. A later run cancels an earlier one, whose answer could arrive after its own.
function whenSettled(work) {
  let timer, running;
  return () => {
    clearTimeout(timer);
    running?.abort();
    timer = setTimeout(() => work((running = new AbortController()).signal).catch(() => {}), 250);
  };
}

if (!document.cookie.includes('${ZONE_COOKIE}=')) {
  const zone = encodeURIComponent(Intl.DateTimeFormat().resolvedOptions().timeZone);
  document.cookie = '${ZONE_COOKIE}=' + zone + '; ${ZONE_COOKIE_ATTRIBUTES}';
}

// A confirmation opens over the page.
document.addEventListener('click', async (event) => {
  const link = event.target.closest('a[data-dialog], dialog a[data-cancel]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.closest('dialog')) return link.closest('dialog').close();
  const sheet = (await load(link.href).catch(() => undefined))?.querySelector('.sheet');
  if (!sheet) return location.assign(link.href);
  if (document.querySelector('dialog')) return;
  const dialog = document.body.appendChild(make('dialog', { onclose: () => dialog.remove() }));
  dialog.setAttribute('aria-labelledby', 'sheet-title');
  dialog.append(sheet);
  dialog.showModal();
});

// A second click would be answered with a conflict, against the first.
document.addEventListener('submit', (event) => {
  const form = event.target;
  if (form.method !== 'post') return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = 'true';
  setTimeout(() => (form.ariaBusy = null), 10000);
});
addEventListener('pageshow', () => all('form').forEach((form) => (form.ariaBusy = null)));

document.addEventListener('keydown', (event) => {
  const search = document.querySelector('input[type=search]');
  if (event.key !== '/' || !search || event.target.matches('input, textarea, select')) return;
  event.preventDefault();
  search.select();
});

for (const form of all('form[data-live]')) {
  form.querySelector('button').hidden = true;
  form.addEventListener('input', whenSettled(async (signal) => {
    const address = '?' + fieldsOf(form);
    const results = (await load(address, { signal })).getElementById('results');
    if (!results) return form.submit();
    document.getElementById('results').replaceWith(results);
    history.replaceState(null, '', address);
  }));
}

for (const box of all('[data-slider]')) {
  const text = box.querySelector('input');
  const slider = make('input', { type: 'range', max: 100, ariaLabel: 'Percentage slider' });
  const follow = () => {
    slider.value = parseFloat(text.value.replace(',', '.')) || 0;
    slider.style.setProperty('--filled', slider.value + '%');
  };
  const set = (value) => {
    text.value = value;
    text.dispatchEvent(new Event('input', { bubbles: true }));
  };
  const presets = make('div', { className: 'presets' });
  for (const value of [1, 5, 10, 25, 50, 100]) {
    const properties = { type: 'button', className: 'button small', textContent: value + '%' };
    presets.append(make('button', { ...properties, onclick: () => set(value) }));
  }
  slider.addEventListener('input', () => set(slider.value));
  text.addEventListener('input', follow);
  follow();
  box.append(slider, presets);
}

// Fields without a condition fold away, into one button each.
for (const group of all('.conditions')) {
  const adders = make('div', { className: 'presets' });
  for (const row of all('.condition', group)) {
    const select = row.querySelector('select');
    const name = row.querySelector('label').textContent;
    const button = (className, textContent, ariaLabel, index, next) =>
      make('button', { type: 'button', className, textContent, ariaLabel, onclick: () => {
        select.selectedIndex = index;
        select.dispatchEvent(new Event('input', { bubbles: true }));
        fold();
        next().focus();
      } });
    const add = button('button small', '+ ' + name, 'Add a condition on ' + name, 1, () => select);
    const drop = button('button small quiet', '\\u00d7', 'Remove the condition on ' + name, 0, () => add);
    const fold = () => (add.hidden = !(row.hidden = select.value === ''));
    row.querySelector('.operands').after(drop);
    adders.append(add);
    fold();
  }
  group.append(adders);
}

for (const form of all('form[data-preview]')) {
  const preview = whenSettled(async (signal) => {
    const body = fieldsOf(form);
    const page = body.get('percentage') && (await load(form.action, { method: 'POST', body, signal }));
    const effect = page && page.getElementById('effect');
    const problem = page && page.querySelector('.message, .notice.bad strong');
    const parts = effect ? [effect] : problem ? [make('p', { className: 'hint', textContent: problem.textContent })] : [];
    if (parts.length > 0) parts.unshift(make('h2', { textContent: 'This rollout' }));
    document.getElementById('preview').replaceChildren(...parts);
  });
  form.addEventListener('input', preview);
}

// The style sheet cannot tell an empty date field from a filled one.
for (const input of all('input[type=datetime-local]')) {
  const mark = () => input.classList.toggle('blank', input.value === '');
  input.addEventListener('blur', mark);
  mark();
}

for (const input of all('input[data-max]')) {
  input.addEventListener('change', () => {
    input.setCustomValidity(input.files[0]?.size > input.dataset.max ? input.dataset.tooLarge : '');
    input.reportValidity();
  });
}
`;
