/** Windows-1252 from 0x80 to 0x9F. Some Node releases decode that label as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

const fromWindows1252 = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join('')

const fromUtf32 = (bytes: Uint8Array, littleEndian: boolean): string => {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  return Array.from({ length: bytes.length >> 2 }, (_, i) =>
    String.fromCodePoint(view.getUint32(i * 4, littleEndian)),
  ).join('')
}

/** By the byte-order mark, else by the zero bytes around an ASCII first character (YAML 1.2 §5.2). */
const fromUnicode = (bytes: Uint8Array): string => {
  const [a, b, c, d] = bytes
  if (a === 0 && b === 0) return fromUtf32(bytes, false)
  if (c === 0 && d === 0) return fromUtf32(bytes, true)
  const isBig = a === 0 || (a === 0xfe && b === 0xff)
  const isLittle = b === 0 || (a === 0xff && b === 0xfe)
  const encoding = isBig ? 'utf-16be' : isLittle ? 'utf-16le' : 'utf-8'
  return new TextDecoder(encoding, { fatal: true }).decode(bytes)
}

/** A text file however it was saved. `isGuess` when it is no Unicode, and was read as Windows-1252. */
export const decodeText = (bytes: Uint8Array): { text: string; isGuess: boolean } => {
  try {
    return { text: fromUnicode(bytes).replace(/^\ufeff+/, ''), isGuess: false }
  } catch {
    return { text: fromWindows1252(bytes).replace(/^ï»¿/, ''), isGuess: true }
  }
}
