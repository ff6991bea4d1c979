import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { until } from '../store/application.js';

export interface Settings {
  readonly driver: string;
  readonly address: string;
  /** For `start`. */
  readonly options?: object;
  /** For the program. */
  readonly [name: string]: unknown;
}

/** Runs one of ./programs against the built package. It is killed when the test ends. */
export function launch(program: string, settings: Settings) {
  const path = fileURLToPath(new URL(`programs/${program}.mjs`, import.meta.url));
  const child = spawn(process.execPath, [path, JSON.stringify(settings)]);
  let [stdout, stderr, hasEnded] = ['', '', false];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  const lines = () => stdout.split('\n').slice(0, -1);
  const ended = once(child, 'close').then(([code, signal]) => {
    hasEnded = true;
    return { code, signal, stderr, lines: lines() };
  });
  const kill = () => (child.kill('SIGKILL'), ended);
  onTestFinished(async () => void (await kill()));
  return {
    ended,
    lines,
    kill,
    /** Ends the program's `await signal()`. */
    signal: () => void child.stdin.end(),
    async said(line: string) {
      await until(() => hasEnded || lines().includes(line));
      if (!lines().includes(line)) throw new Error(`${program} ended before it said "${line}".\n${stderr}`);
    },
  };
}

export const CLEAN_EXIT = { code: 0, stderr: '' };
