import { once } from 'node:events';
import { adminHandler } from 'typed-rollout/admin';
import { onTestFinished } from 'vitest';
import { accounts, startApplication } from '../support/application.js';
import { Tab } from './tab.js';

export const HOME = 'http://shop.test/admin';
export const editor = () => ({ name: 'editor@example.com', role: 'editor' });

/** Opens pages of a manager's fetch handler. `user` is what the application would have attached to the request. */
export function opener(manager, { authorize = editor, user = undefined, headers = {} } = {}) {
  const handler = adminHandler({ manager, authorize });
  const send = (request) => handler(Object.assign(request, { user }));
  return (query = '', init = {}) => Tab.open(HOME + query, { send, headers }, init);
}

/** An application, and the way to open its admin page as an editor. */
export async function startAdmin({ flag = {}, ...options } = {}) {
  const application = await startApplication({ flag: { subjects: [accounts], ...flag }, ...options });
  return { ...application, open: opener(application.manager) };
}

/** A form as somebody would send it without the page. */
export const handMade = (fields = {}) => ({
  method: 'POST',
  body: new URLSearchParams(fields),
  headers: { 'sec-fetch-site': 'same-origin' },
});

/** Listens on loopback until the test ends, and gives the origin. */
export async function listen(server) {
  if (!server.listening) await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
