import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { checkMount, type AdminOptions } from '../access.js';
import { respond } from '../respond.js';
import { bodyOf } from './node-body.js';

/** Just enough of a Fastify instance for the compiler to find its request, so that these types do not need Fastify's. */
interface FastifyHost<R> {
  readonly errorHandler: (error: never, request: R, reply: never) => unknown;
}

/** The admin page as a Fastify plugin: `app.register(fastifyAdmin({ authorize }), { prefix: '/admin' })`. */
export function fastifyAdmin<R extends object = { readonly headers: IncomingMessage['headers'] }>(
  options: AdminOptions<R>,
): (instance: FastifyHost<R>) => Promise<void> {
  const mount = checkMount('fastifyAdmin', options);
  return async (host) => {
    const instance = host as unknown as FastifyInstance;
    // Within this plugin only. The body is read after `authorize`, and under the page's own limits.
    instance.removeAllContentTypeParsers();
    instance.addContentTypeParser('*', (_request, _payload, done) => done(null));
    instance.all('/', async (request, reply) => {
      const arrival = { request: request as R, message: request.raw, body: () => bodyOf(request.raw) };
      const { status, headers, body } = await respond(mount, arrival);
      return reply.code(status).headers(headers).send(body);
    });
  };
}
