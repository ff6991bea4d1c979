import { Socket } from 'node:net';

const KEEP_ALIVE = 30_000;

/**
 * The sockets of a pool of our own. None holds the process, so a script that never calls `stop` still exits; work in
 * progress holds it by the timer of its deadline. Making them here also lets `stop` cut off one that is connecting.
 */
export class Sockets {
  private readonly open = new Set<Socket>();

  create(): Socket {
    const socket = new Socket().setNoDelay(true).setKeepAlive(true, KEEP_ALIVE).unref();
    this.open.add(socket);
    return socket.once('close', () => this.open.delete(socket));
  }

  destroyAll(): void {
    for (const socket of this.open) socket.destroy();
  }
}
