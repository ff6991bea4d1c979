import express, { type Request as ExpressRequest } from 'express';
import Fastify from 'fastify';
import { expectError, expectType } from 'tsd';
import 'typed-rollout';
import { adminHandler, expressAdmin, fastifyAdmin } from 'typed-rollout/admin';

declare module 'typed-rollout' {
  interface Register {
    request: ExpressRequest;
  }
}

// `authorize` gets the host's own request, with no annotation.
express().use(
  '/admin',
  expressAdmin({
    authorize: (request) => (request.get('x-staff') ? { name: request.hostname, role: 'editor' } : undefined),
  }),
);
Fastify().register(fastifyAdmin({ authorize: async (request) => ({ name: request.ip, role: 'viewer' }) }), {
  prefix: '/admin',
});
expectType<(request: Request) => Promise<Response>>(
  adminHandler({ authorize: (request) => request.headers.has('x-staff') && { name: request.url, role: 'staff' } }),
);

expectError(adminHandler({}));
expectError(adminHandler({ authorize: () => true }));
expectError(adminHandler({ authorize: () => ({ name: 'a', role: 'admin' }) }));
