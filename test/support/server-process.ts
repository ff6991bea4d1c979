import { execFile, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, closeSync, mkdtempSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { pathOfBinary } from './binaries.js';

const START_TIMEOUT = 90_000;
const NOBODY = 65534;
/** The servers refuse to run as root. */
const OWNER = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

/**
 * Reads the server's current pid from a pipe, and cleans up when the pipe closes. It also closes when the test process
 * crashes or is killed, which no exit handler would see.
 */
const WATCHDOG = `
  while read -r line; do pid=$line; done
  if [ -n "$pid" ] && kill -s "$2" "$pid"; then
    tries=0
    while kill -0 "$pid" && [ $((tries += 1)) -lt 200 ]; do sleep 0.05; done
  fi
  rm -rf "$1"`;

/** One server's process and temporary folder. Neither outlives this process, or keeps it alive. */
export class ServerProcess {
  readonly folder: string;
  readonly #watchdog: ChildProcess;
  #server: ChildProcess | undefined;

  constructor(name: string, stopSignal: 'QUIT' | 'KILL') {
    this.folder = mkdtempSync(join(tmpdir(), `typed-rollout-${name}-`));
    if (OWNER) chownSync(this.folder, OWNER.uid, OWNER.gid);
    this.#watchdog = spawn('/bin/sh', ['-c', WATCHDOG, 'watchdog', this.folder, stopSignal], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.#watchdog.unref();
  }

  get pid(): number | undefined {
    return this.#server?.pid;
  }

  get stopped(): boolean {
    return this.#watchdog.stdin!.writableEnded;
  }

  /** Writes a file that the server can read, and gives its path. */
  writeFile(name: string, text: string): string {
    const path = join(this.folder, name);
    writeFileSync(path, text, { mode: 0o600 });
    if (OWNER) chownSync(path, OWNER.uid, OWNER.gid);
    return path;
  }

  /** Runs a set-up command to its end, as the server's user. */
  async prepare(binary: string, args: string[]): Promise<void> {
    await promisify(execFile)(pathOfBinary(binary), args, this.#spawnOptions());
  }

  /** Starts the server, and waits until `probe` resolves. */
  async start(binary: string, args: string[], probe: () => Promise<unknown>): Promise<void> {
    if (this.stopped) throw new Error(`${binary} was stopped for good. Use kill() for a server that will restart.`);
    const logPath = join(this.folder, 'server.log');
    const log = openSync(logPath, 'w');
    const server = spawn(pathOfBinary(binary), args, {
      ...this.#spawnOptions(),
      detached: true,
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    await once(server, 'spawn');
    server.unref();
    this.#watch(server);
    server.once('exit', () => this.#watch(undefined));

    for (const deadline = Date.now() + START_TIMEOUT; ; await delay(25)) {
      try {
        await probe();
        return;
      } catch (cause) {
        if (this.#server === server && Date.now() < deadline) continue;
        throw new Error(`${binary} did not start:\n${readFileSync(logPath, 'utf8')}`, { cause });
      }
    }
  }

  async kill(): Promise<void> {
    const server = this.#server;
    if (!server) return;
    // Each Postgres backend leads its own process group. Freezing the parent keeps the list of them complete.
    server.kill('SIGSTOP');
    const { stdout } = spawnSync('pgrep', ['-P', String(server.pid)], { encoding: 'utf8' });
    for (const child of stdout?.match(/\d+/g) ?? []) process.kill(Number(child), 'SIGKILL');
    server.ref();
    server.kill('SIGKILL');
    await once(server, 'exit');
  }

  async stop(): Promise<void> {
    if (this.stopped) return;
    this.#watchdog.ref();
    this.#watchdog.stdin!.end();
    await once(this.#watchdog, 'exit');
  }

  #watch(server: ChildProcess | undefined): void {
    this.#server = server;
    if (!this.stopped) this.#watchdog.stdin!.write(`${server?.pid ?? ''}\n`);
  }

  #spawnOptions() {
    return { ...OWNER, cwd: this.folder, env: { PATH: process.env.PATH, LC_ALL: 'C', TMPDIR: this.folder } };
  }
}

/** A free port below the ephemeral range, so that no outgoing connection takes it while its server is down. */
export async function freePort(): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const port = randomInt(12_000, 32_000);
    const listener = createServer().listen(port, '127.0.0.1');
    try {
      await once(listener, 'listening');
      await once(listener.close(), 'close');
      return port;
    } catch (error) {
      if (attempt === 20) throw error;
    }
  }
}
