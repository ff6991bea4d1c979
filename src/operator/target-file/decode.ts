import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { show, ValidationError } from '../../core/errors.js';
import { nameOf, refusal, type TargetFileOptions } from './options.js';

type DecodeOptions = Pick<TargetFileOptions, 'encoding' | 'optionNames'>;

const CHUNK_BYTES = 32_768;
const NOT_TEXT: [signature: string, kind: string][] = [
  ['504b0304', 'a workbook (.xlsx, .ods, .numbers) or a zip archive'],
  ['d0cf11e0', 'an Excel workbook (.xls)'],
  ['1f8b', 'a gzip archive'],
  ['255044462d', 'a PDF'],
  ['7b5c727466', 'rich text (.rtf)'],
  ['fffe0000', 'in UTF-32'],
  ['0000feff', 'in UTF-32'],
];
const BYTE_ORDER_MARKS: [signature: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
/** Bytes 0x80 to 0x9F. Node 20's TextDecoder reads them as Latin-1's control characters. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The text of a file in UTF-8, UTF-16, Windows-1252 or a given encoding. `notes` says if that was assumed. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): { text: string; notes: string[] } {
  const notes: string[] = [];
  const encoding = encodingOf(bytes, options, notes);
  return { text: [...decodeChunks(bytes, encoding, options)].join(''), notes };
}

export function encodingOf(bytes: Uint8Array, options: DecodeOptions, notes: string[]): string {
  const start = Buffer.from(bytes.subarray(0, 8)).toString('hex');
  const kind = NOT_TEXT.find(([signature]) => start.startsWith(signature))?.[1];
  if (kind) throw new ValidationError('file', `The file is ${kind}. Save its content as UTF-8 text, such as CSV.`);

  const given = options.encoding ? encodingNamed(options.encoding) : undefined;
  const stated = BYTE_ORDER_MARKS.find(([signature]) => start.startsWith(signature))?.[1] ?? given;
  if (stated) return stated;

  const utf16 = unmarkedUtf16(bytes.subarray(0, 1024));
  if (!utf16 && (isUtf8(bytes) || hasUtf8Letters(bytes))) return 'utf-8';
  if (!utf16) checkLooksWestern(bytes, options);
  notes.push(
    `The file is not UTF-8, and was read as ${utf16 ? 'UTF-16' : 'Windows-1252'}. ` +
      `If letters look wrong, use ${nameOf('encoding', options)}.`,
  );
  return utf16 ?? 'windows-1252';
}

/** The text in pieces, so that a large file is never held twice. */
export function* decodeChunks(bytes: Uint8Array, encoding: string, options: DecodeOptions): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const end = start + CHUNK_BYTES;
    const chunk = bytes.subarray(start, end);
    if (encoding === 'windows-1252') {
      const latin1 = Buffer.from(chunk).toString('latin1');
      yield latin1.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]!);
      continue;
    }
    try {
      yield decoder.decode(chunk, { stream: end < bytes.length });
    } catch {
      throw undecodable(bytes.subarray(0, end), encoding, options);
    }
  }
}

function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    const remedy = 'Use one such as utf-8, windows-1251, macintosh or shift_jis.';
    throw new ValidationError('encoding', `${show(label)} is not an encoding. ${remedy}`);
  }
}

/** In UTF-16, every other byte of Latin text is zero. */
function unmarkedUtf16(sample: Uint8Array): string | undefined {
  const zeros = (parity: number) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(odd - even) <= sample.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Such a file is damaged UTF-8, or a mix of two encodings: reading it as Windows-1252 would garble it silently. */
function hasUtf8Letters(bytes: Uint8Array): boolean {
  return /[^\0-\x7f\ufffd]/.test(new TextDecoder().decode(bytes.subarray(0, 1_000_000)));
}

/** Other code pages show as unassigned bytes, pairs of symbols, or whole words of accented letters. */
function checkLooksWestern(bytes: Uint8Array, options: DecodeOptions): void {
  const sample = Buffer.from(bytes.subarray(0, 1_000_000)).toString('latin1');
  const odd = /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xbf]{2}|[\xc0-\xff]{4}/.exec(sample);
  if (odd) throw wrongEncoding(sample, odd.index, 'looks like neither UTF-8 nor Windows-1252', options);
}

function undecodable(bytes: Uint8Array, encoding: string, options: DecodeOptions): ValidationError {
  const text = new TextDecoder(encoding).decode(bytes);
  return wrongEncoding(text, text.indexOf('\ufffd'), `is not valid ${encoding.toUpperCase()}`, options);
}

function wrongEncoding(text: string, at: number, problem: string, options: DecodeOptions): ValidationError {
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  const value = lines.at(-1)!.slice(-40) + /^[^\r\n]*/.exec(text.slice(at, at + 20))![0];
  const remedy = `Save the file as UTF-8, or name its encoding with ${nameOf('encoding', options)}.`;
  return refusal(lines.length, `${show(value)} ${problem}. ${remedy}`, 'encoding');
}
