export {
  everyone,
  IpAddressSubject,
  UserSubject,
  type Everyone,
  type UnregisteredUser,
} from './core/built-in-subjects.js';
export type { FlagOptions } from './core/declaration.js';
export {
  ConfigurationError,
  ConflictError,
  DuplicateSubjectError,
  EvaluationError,
  IncompatibleStoreError,
  LimitError,
  LockTimeoutError,
  NotFoundError,
  StoreUnavailableError,
  SubjectMismatchError,
  TypedRolloutError,
  UnknownSubjectError,
  ValidationError,
} from './core/errors.js';
export type { Explanation } from './core/explanation.js';
export { field, type CustomKind, type Field } from './core/field.js';
export { Flag, GlobalFlag, TypedFlag, type AnyFlag } from './core/flag.js';
export { bucketFor } from './core/hash.js';
export type { Identifier } from './core/identifier.js';
export type { AnyRequest, FlagRequest, Register } from './core/register.js';
export { Subject, TypedSubject, type SubjectOf } from './core/subject.js';
export type { Time } from './core/time.js';
export type { FlagEvents } from './manager/events.js';
export type { ExportedRules } from './manager/export.js';
export { FlagManager, flags } from './manager/flag-manager.js';
export type { Status } from './manager/life-cycle.js';
export type { Preview } from './manager/preview.js';
export type { ChangeOptions, HistoryEntry, Rollout } from './manager/records.js';
export type { StartOptions } from './manager/start-options.js';
export { MemoryStore } from './store/memory/memory-store.js';
export { flaggedValues, type FlaggedValues } from './core/flagged-values.js';
export { VisitorSubject, type VisitorOptions } from './core/visitor-subject.js';
