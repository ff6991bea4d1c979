import { spawnSync } from 'node:child_process';
import { ROOT } from '../built.mjs';
import { formatCount } from '../figures.mjs';
import { atTwoSizes } from './growth.mjs';
import { projectWith } from './project.mjs';

const OPTIONS = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022'];

const SUBJECT = `
import { field, flags, IpAddressSubject, TypedFlag, UserSubject } from 'typed-rollout';

interface User { id: string; plan: string; seats: number }
class Users extends UserSubject<User> {
  readonly fields = {
    plan: field.choice(['free', 'premium'], (user: User) => user.plan),
    seats: field.number((user: User) => user.seats),
  };
}
const users = new Users();
`;

/** It fails the run if the package's types were not really checked. */
const MISFIT = `
// @ts-expect-error
await flags.rollout(flag0, new IpAddressSubject(), 25);
`;

function flagAndRollout(_, index) {
  return `
export const flag${index} = new TypedFlag<User>('feature-${index}', { subjects: [users] });
await flags.rollout(flag${index}, users, 25, { where: { plan: 'premium', seats: { min: ${index} } } });`;
}

function measureAt(count) {
  const cwd = projectWith({ 'flags.mts': SUBJECT + Array.from({ length: count }, flagAndRollout).join('') + MISFIT });
  const compiler = `${ROOT}node_modules/typescript/bin/tsc`;
  const start = performance.now();
  const { status, stdout } = spawnSync(process.execPath, [compiler, ...OPTIONS, 'flags.mts'], { cwd });
  if (status !== 0) throw new Error(`The flags do not compile: ${String(stdout).slice(0, 1_000)}`);
  return { time: (performance.now() - start) / 1000 };
}

export function measure() {
  return atTwoSizes({
    usual: 1_000,
    label: (count) => `${formatCount(count)} flags`,
    measureAt,
    rows: [{ key: 'time', title: '`tsc`', unit: 's', under: 10, usualOnly: true }],
  });
}
