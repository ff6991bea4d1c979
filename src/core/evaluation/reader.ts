import type { FlagRequest } from '../application-types.js';
import type { Fields } from '../conditions/field.js';
import { identifierText, refusePromise } from '../subjects/identifier.js';
import { lowerCase, usesLowerCase } from '../subjects/identifier-format.js';
import { readsObjects, type Subject } from '../subjects/subject.js';
import { nextHasher, type Hasher } from './hash.js';

/** Either kind of subject in one shape. The object of a request-only subject is the request. */
export interface Source {
  readonly fields?: Fields<never>;
  objectForRequest(request: FlagRequest): unknown;
  identifierForObject(object: unknown): unknown;
}

/** The request of the running `readingOnce`, and the readers that hold what they found in it. */
let held: { readonly request: object; readonly readers: Reader[] } | undefined;

/** Asks one subject on behalf of all flags. */
export class Reader {
  readonly hasher: Hasher = nextHasher();
  /** These three are set only within `readingOnce`. */
  private request: unknown = undefined;
  private object: unknown = undefined;
  private identifier: string | undefined = undefined;

  constructor(
    readonly source: Source,
    private readonly usesLowerCase: boolean = false,
  ) {}

  objectIn(request: unknown): unknown {
    return request === this.request ? this.object : this.find(request);
  }

  /** The text that is compared and hashed. */
  identify(object: unknown): string | undefined {
    if (object === undefined || object === null) return undefined;
    if (this.request !== undefined && object === this.object) return this.identifier;
    const text = identifierText(this.source.identifierForObject(object));
    return this.usesLowerCase && text !== undefined && this.hasher.mayHaveCapitals(text) ? lowerCase(text) : text;
  }

  release(): void {
    this.request = this.object = this.identifier = undefined;
  }

  private find(request: unknown): unknown {
    const object = this.source.objectForRequest(request as FlagRequest);
    refusePromise(object);
    if (held !== undefined && held.request === request) {
      this.identifier = this.identify(object);
      this.object = object;
      this.request = request;
      held.readers.push(this);
    }
    return object;
  }
}

/**
 * While `work` runs, each subject is asked about the request once. Nothing is kept beyond that, since between two checks
 * a user may sign in or an object may change.
 */
export function readingOnce<T>(request: object, work: () => T): T {
  const outer = held;
  const { readers } = (held = { request, readers: [] as Reader[] });
  try {
    return work();
  } finally {
    held = outer;
    for (const reader of readers) reader.release();
  }
}

const readers = new WeakMap<Subject, Reader>();

export function readerOf(subject: Subject): Reader {
  let reader = readers.get(subject);
  if (!reader) readers.set(subject, (reader = new Reader(sourceOf(subject), usesLowerCase(subject))));
  return reader;
}

function sourceOf(subject: Subject): Source {
  if (readsObjects(subject)) return subject;
  return {
    fields: subject.fields,
    objectForRequest: (request) => request,
    identifierForObject: (request) => subject.identifierForRequest(request as FlagRequest),
  };
}
