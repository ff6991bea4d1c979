import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { adminHandler } from '../../admin/index.js';
import { messageOf, ValidationError } from '../../core/errors.js';
import { withManager } from '../database.js';
import { login } from '../input/login.js';
import type { Invocation } from '../invocation.js';
import { styled } from '../output/text.js';

const HOST = '127.0.0.1';

export function serve(invocation: Invocation): Promise<void> {
  const { options, terminal } = invocation;
  const { port = 0, readOnly = false } = options;
  const user = { name: options.by?.trim() || login() || 'operator', role: readOnly ? 'viewer' : 'editor' } as const;
  // The token is the path, and no cookie: a browser would send a cookie to every other port of this machine too.
  const path = `/${randomBytes(24).toString('base64url')}/`;

  return withManager(invocation, !readOnly, async (manager) => {
    manager.on('error', (error) => terminal.warn(error.message));
    const authorize = (request: Request) => isSameSecret(new URL(request.url).pathname, path) && user;
    const listener = getRequestListener(adminHandler({ authorize, manager }), { overrideGlobalObjects: false });
    const server = createServer((request, response) => void listener(request, response));
    const url = `http://${HOST}:${await listen(server, port)}${path}`;
    const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);

    if (options.json) terminal.json({ url });
    else terminal.print([['The admin page is at ', styled('bold', url)], 'Keep the address secret. Ctrl-C stops it.']);
    await stopped;
    server.close();
    server.closeAllConnections();
  });
}

function isSameSecret(given: string, secret: string): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(secret)];
  return one.length === other.length && timingSafeEqual(one, other);
}

async function listen(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (error) {
    throw new ValidationError(
      'port',
      `Port ${port} cannot be used (${messageOf(error)}). Give another --port, or none.`,
    );
  }
  return (server.address() as AddressInfo).port;
}
