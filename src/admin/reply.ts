import type { JSX } from 'hono/jsx/jsx-runtime';

export type Html = JSX.Element;

/** A response, in the form that every host can send. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

const GUARDS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  // With "no-referrer", browsers would send "Origin: null" from the page's own forms.
  'referrer-policy': 'same-origin',
};

export function textReply(type: string, body: string, status: number = 200): Reply {
  return { status, headers: { ...GUARDS, 'content-type': `${type}; charset=utf-8` }, body };
}

export function pageReply(html: Html, status: number = 200): Reply {
  return textReply('text/html', `<!doctype html>${html as string}`, status);
}

export function redirect(location: string, headers: Reply['headers'] = {}): Reply {
  return { status: 303, headers: { ...GUARDS, ...headers, location }, body: '' };
}
