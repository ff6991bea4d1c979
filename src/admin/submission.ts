import { LimitError, ValidationError } from '../core/errors.js';

export const MAX_FORM_BYTES = 1_000_000;
/** For the one form that takes a list or a file. */
export const MAX_UPLOAD_BYTES = 50_000_000;

/** What a form sent. */
export interface Submission {
  readonly fields: URLSearchParams;
  readonly file?: Uint8Array;
}

/** A body that is still to be read, or what the host's parser made of it. */
export type Body = Iterable<Uint8Array> | AsyncIterable<Uint8Array> | Submission;

export function tooLarge(limit: number): LimitError {
  return new LimitError(`This form takes at most ${limit / 1e6} MB. Split the list, or load it by the command line.`);
}

export async function readSubmission(body: Body, contentType: string, limit: number): Promise<Submission> {
  if ('fields' in body) {
    const size = [...body.fields.values()].reduce((sum, value) => sum + value.length, body.file?.length ?? 0);
    if (size > limit) throw tooLarge(limit);
    return body;
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  const parts = await new Response(Buffer.concat(chunks), { headers: { 'content-type': contentType } })
    .formData()
    .catch(() => {
      throw new ValidationError('body', 'The request holds no form that can be read. Send it from the page again.');
    });

  const fields = new URLSearchParams();
  for (const [name, value] of parts) if (typeof value === 'string') fields.append(name, value);
  const file = parts.get('file');
  // A file input that was left alone sends a part with no name and no content.
  const isChosen = typeof file === 'object' && file !== null && (file.name !== '' || file.size > 0);
  return { fields, file: isChosen ? new Uint8Array(await file.arrayBuffer()) : undefined };
}
