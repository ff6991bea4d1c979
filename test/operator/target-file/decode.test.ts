import { describe, expect, it } from 'vitest';
import { decodeText } from '../../../src/operator/target-file/index.js';

const TEXT = '{"name": "Zoë’s €5 Œuvre"}';

describe('decoding', () => {
  it.each<[string, Buffer, number]>([
    ['UTF-8', Buffer.from(TEXT), 0],
    ['marked UTF-8', Buffer.from(`\ufeff${TEXT}`), 0],
    ['marked UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), 0],
    ['marked UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(), 0],
    ['unmarked UTF-16LE', Buffer.from(TEXT, 'utf16le'), 1],
    ['unmarked UTF-16BE', Buffer.from(TEXT, 'utf16le').swap16(), 1],
    ['Windows-1252', Buffer.from('{"name": "Zo\xeb\x92s \x805 \x8cuvre"}', 'latin1'), 1],
  ])('reads %s, with a note if that is a guess', (_, bytes, guesses) => {
    const { text, notes } = decodeText(bytes);
    expect(text).toBe(TEXT);
    expect(notes).toHaveLength(guesses);
  });

  it('uses a given encoding, unless a byte-order mark says otherwise', () => {
    expect(decodeText(Uint8Array.of(0xe4, 0xe0), { encoding: 'windows-1251' })).toEqual({ text: 'да', notes: [] });
    expect(decodeText(Buffer.from('\ufeffда'), { encoding: 'windows-1251' }).text).toBe('да');
    expect(() => decodeText(Buffer.from('a'), { encoding: 'klingon' })).toThrow(/"klingon" is not an encoding/);
  });

  it('refuses a mix of two encodings, and names the line', () => {
    const mixed = Buffer.concat([Buffer.from('Zoë\r\n'), Buffer.from('rené\n', 'latin1')]);
    expect(() => decodeText(mixed)).toThrow(/^Line 2: "ren\ufffd" is not valid UTF-8/);
  });

  it.each([
    ['gbk', 'ren\xa8\xa6', 'rené'],
    ['windows-1251', '\xc8\xe2\xe0\xed', 'Иван'],
  ])('asks for the encoding of %s instead of garbling it', (encoding, latin1, text) => {
    const bytes = Buffer.from(latin1, 'latin1');
    expect(() => decodeText(bytes)).toThrow(/^Line 1: .*neither UTF-8 nor Windows-1252.*the encoding option/);
    expect(decodeText(bytes, { encoding }).text).toBe(text);
  });

  it('refuses UTF-16 that was cut short', () => {
    expect(() => decodeText(Buffer.from('\ufeffab', 'utf16le').subarray(0, 5))).toThrow(/not valid UTF-16LE/);
  });
});
