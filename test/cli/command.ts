import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { accounts, startApplication, temporaryFolder } from '../support/application.js';

// One test may start a dozen processes.
vi.setConfig({ testTimeout: 180_000 });

export const COMMAND = fileURLToPath(new URL('../../dist/cli.mjs', import.meta.url));

/** Starts the built command, which ends with the test at the latest. */
export function launch(cwd: string, args: string[], env = {}): ChildProcessWithoutNullStreams {
  const child = spawn(process.execPath, [COMMAND, ...args], {
    cwd,
    env: { ...process.env, TYPED_ROLLOUT_DB: '', ...env },
  });
  child.stdin.on('error', () => {});
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

export async function outcomeOf(child: ChildProcessWithoutNullStreams) {
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const [status] = await once(child, 'close');
  return { status, stdout, stderr };
}

/** A shell in an empty folder. A command is split at spaces, and further arguments follow it as they are. */
export function shell(folder = temporaryFolder()) {
  const runWith = ({ input = '' as string | Buffer, env = {} }, command: string, ...more: string[]) => {
    const child = launch(folder, [...command.split(' ').filter(Boolean), ...more], env);
    child.stdin.end(input);
    return outcomeOf(child);
  };
  const run = (command: string, ...more: string[]) => runWith({}, command, ...more);
  return {
    folder,
    run,
    runWith,
    async json(command: string, ...more: string[]) {
      const { status, stdout, stderr } = await run(`--json ${command}`, ...more);
      if (status !== 0 || stderr !== '') throw new Error(`"${command}" exited with ${status}: ${stderr}`);
      return JSON.parse(stdout);
    },
    write(path: string, content: string | Buffer) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    },
  };
}

/** A running application, and a shell beside its `flags.db`. */
export async function project(flag = {}, db?: string) {
  const session = shell();
  const options = { db: db ?? join(session.folder, 'flags.db'), flag: { subjects: [accounts], ...flag } };
  const application = await startApplication(options);
  const isOn = async (account: object) => {
    await application.manager.refresh();
    return application.sudoku.stateForObject(account);
  };
  return { ...session, ...application, isOn };
}
