// Express has no call for "answer as if there were no such route". next('route') falls through to a router that is
// mounted behind the guard, and both next('router') and next(error) skip the application's 404 handler. So the request
// is routed anew, to an address that nothing serves. It can then reach only what any client could reach by that address.
import type { NextFunction, Request, Response } from 'express';
import { judgeByPageUrl } from '../core/request.js';

/** So many segments that only a wildcard matches it, and no route such as `/:organization/:project`. */
const NOWHERE = `${'/-'.repeat(20)}/not-found`;

interface Router {
  readonly stack: readonly { readonly handle: unknown }[];
  handle(request: Request, response: Response, done: NextFunction): void;
}

/** Express 4 keeps its router in `_router`, and Express 5 in `router`. */
interface App {
  readonly request: object;
  readonly response: object;
  readonly parent?: App;
  readonly _router?: Router;
  readonly router: Router;
  handle(request: Request, response: Response): void;
}

const passedMiddleware = new WeakMap<Request, unknown>();
const rerouted = new WeakSet<Request>();

/** What stands before this middleware has run, and need not run again on the way to the 404. */
export function notePassed(request: Request, middleware: unknown): void {
  passedMiddleware.set(request, middleware);
}

export function notFound(request: Request, response: Response, next: NextFunction): void {
  // The guard stands before every address, and so before the 404 handler too.
  if (rerouted.has(request)) return next(Object.assign(new Error('Not Found'), { status: 404, expose: true }));
  rerouted.add(request);

  let app = request.app as unknown as App;
  while (app.parent) app = app.parent;
  const router = app._router ?? app.router;
  const start = router.stack.findIndex(({ handle }) => handle === passedMiddleware.get(request)) + 1;
  const rest = Object.create(router, { stack: { value: router.stack.slice(start) } }) as Router;

  const restoreUrl = hideUrl(request);
  // Access logs read the URL when the answer is complete.
  response.prependOnceListener('finish', restoreUrl);
  // A catch-all that serves a single-page application sets no status.
  response.status(404);
  Object.setPrototypeOf(request, app.request);
  Object.setPrototypeOf(response, app.response);

  const handle: Router['handle'] = (_request, _response, finalHandler) =>
    rest.handle(request, response, (error?: unknown) => {
      restoreUrl();
      finalHandler(error);
    });
  const resumed = Object.create(app, { _router: { value: { handle } }, router: { value: { handle } } }) as App;
  resumed.handle(request, response);
}

/** `originalUrl` goes too, because proxies and server renderers route by it. Flags still see the real URL. */
function hideUrl(request: Request): () => void {
  const { originalUrl } = request;
  judgeByPageUrl(request, originalUrl);
  Object.assign(request, { url: NOWHERE, originalUrl: NOWHERE, baseUrl: '' });
  return () => void Object.assign(request, { url: originalUrl, originalUrl });
}
