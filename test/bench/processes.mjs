import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const HOST = fileURLToPath(new URL('host.mjs', import.meta.url));

/** Runs a module in a process of its own. `call(name, ...args)` calls one of its exports, one at a time. */
export function startProcess(moduleUrl) {
  const child = fork(HOST, [moduleUrl.href], { execArgv: ['--expose-gc'] });
  const exited = once(child, 'exit');
  const died = exited.then(([code, signal]) => [{ error: `The process ended with ${signal ?? code}.` }]);
  return {
    async call(name, ...args) {
      child.send({ name, args });
      const [{ result, error }] = await Promise.race([once(child, 'message'), died]);
      if (error) throw new Error(`${name} failed: ${error}`);
      return result;
    },
    async end() {
      child.kill();
      await exited;
    },
  };
}

/** Gives `work` some new processes that run a module, and ends them afterwards. */
export async function withProcesses(moduleUrl, count, work) {
  const processes = Array.from({ length: count }, () => startProcess(moduleUrl));
  try {
    return await work(processes);
  } finally {
    await Promise.all(processes.map(({ end }) => end()));
  }
}
