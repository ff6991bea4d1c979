import { JSDOM } from 'jsdom';

const textOf = (element) => element.textContent.replace(/\s+/g, ' ').trim();
const isCalled = (name) => (element) => textOf(element) === name || element.getAttribute('aria-label') === name;

/** A page in a browser with no script: it follows links and sends forms, to a server or straight to a fetch handler. */
export class Tab {
  static async open(url, { send = fetch, headers = {} } = {}, init = {}) {
    const response = await send(
      new Request(url, { redirect: 'manual', ...init, headers: { ...headers, ...init.headers } }),
    );
    const html = await response.text();
    if (response.status === 303)
      return Tab.open(new URL(response.headers.get('location'), url).href, { send, headers });
    const { document, FormData } = new JSDOM(html, { url }).window;
    return Object.assign(new Tab(), { url, response, document, FormData, client: { send, headers } });
  }

  get status() {
    return this.response.status;
  }

  get text() {
    return textOf(this.document.querySelector('main'));
  }

  all(selector) {
    return [...this.document.querySelectorAll(selector)];
  }

  texts(selector) {
    return this.all(selector).map(textOf);
  }

  field(name) {
    return this.document.getElementsByName(name)[0];
  }

  /** The message that the field points to, if it is marked as invalid. */
  messageAt(name) {
    const field = this.field(name);
    return field.ariaInvalid && textOf(this.document.getElementById(field.getAttribute('aria-describedby')));
  }

  follow(name) {
    const link = this.all('a').find(isCalled(name));
    if (!link) throw new Error(`No link "${name}" on: ${this.text}`);
    return Tab.open(link.href, this.client);
  }

  /** Fills in the form that has this button, and presses it. A value is text, a list of texts, or a `File`. */
  press(name, values = {}, { headers, at = (url) => url } = {}) {
    const button = this.all('button').find(isCalled(name));
    if (!button) throw new Error(`No button "${name}" on: ${this.text}`);
    const { form } = button;
    const isMultipart = form.enctype === 'multipart/form-data';
    const body = isMultipart ? new FormData() : new URLSearchParams();
    for (const [key, value] of new this.FormData(form, button)) if (typeof value === 'string') body.append(key, value);
    for (const [key, value] of Object.entries(values)) {
      if (!form.elements.namedItem(key)) throw new Error(`No field "${key}" on: ${this.text}`);
      body.delete(key);
      for (const one of [value].flat()) body.append(key, one);
    }
    if (form.method === 'get') return Tab.open(new URL(`?${body}`, form.action).href, this.client);
    const url = at(form.action);
    headers ??= { origin: new URL(url).origin };
    return Tab.open(url, this.client, { method: 'POST', body, headers });
  }
}
