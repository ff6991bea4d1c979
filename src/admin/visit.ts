import type { FlagManager } from '../manager/flag-manager.js';
import type { FlagView } from '../operator/flag-view.js';
import type { Operator } from '../operator/operator.js';
import type { AdminUser } from './access.js';
import type { Submission } from './submission.js';

/** Somebody who was let in, and what they sent. */
export interface Visitor {
  readonly user: AdminUser;
  readonly manager: FlagManager;
  readonly timeZone: string;
  /** The host framework's own. */
  readonly request: object;
  readonly query: URLSearchParams;
  /** Only a POST has one. */
  readonly submission?: Submission;
}

/** A visitor, once the database has answered. */
export interface Visit extends Visitor {
  readonly operator: Operator;
}

export function flagOf({ operator, query }: Visit): FlagView {
  return operator.flag(query.get('flag') ?? '');
}

export function mayEdit({ user }: Visitor): boolean {
  return user.role === 'editor';
}
