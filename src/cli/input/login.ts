import { userInfo } from 'node:os';

/** Who runs the command, for the history. */
export function login(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return undefined;
  }
}
