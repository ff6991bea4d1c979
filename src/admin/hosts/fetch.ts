import type { ReadableStream } from 'node:stream/web';
import { ConfigurationError } from '../../core/errors.js';
import { checkMount, type AdminOptions } from '../access.js';
import { respond } from '../respond.js';
import type { Body } from '../submission.js';

/** The admin page as a fetch handler. It answers at whatever path it is given requests for. */
export function adminHandler<R extends Request = Request>(options: AdminOptions<R>): (request: R) => Promise<Response> {
  const mount = checkMount('adminHandler', options);
  return async (request) => {
    const { status, headers, body } = await respond(mount, { request, message: request, body: () => bodyOf(request) });
    return new Response(request.method === 'HEAD' ? null : body, { status, headers });
  };
}

function bodyOf(request: Request): Body {
  // Cancelling the body of a cloned request would wait for ever on the other copy.
  if (!request.bodyUsed)
    return (request.body as ReadableStream<Uint8Array> | null)?.values({ preventCancel: true }) ?? [];
  throw new ConfigurationError(
    'The application read the body of the request before the admin page could. Have it read request.clone() instead.',
  );
}
