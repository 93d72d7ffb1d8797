import { fromCodeUnits } from './text.ts'

/** Windows-1252 from 0x80 to 0x9F. Some Node releases decode that label as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

/** A well-formed UTF-8 sequence (RFC 3629 §4), or else one byte beyond ASCII. */
const SEQUENCE_OR_STRAY =
  /(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|(?:[\xe1-\xec\xee\xef]|\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g

interface Decoded {
  text: string
  /** Where in `text` the first byte that was no UTF-8 stands. */
  guessedAt?: number
}

const decode = (bytes: Uint8Array, encoding = 'utf-8'): string =>
  new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes)

const withoutMark = (text: string): string => text.replace(/^\ufeff+/, '')

const fromUtf8 = (bytes: Uint8Array): Decoded => {
  const plain = withoutMark(decode(bytes))
  if (!plain.includes('\ufffd')) return { text: plain }
  let guessedAt: number | undefined
  const text = fromCodeUnits(bytes).replace(SEQUENCE_OR_STRAY, (match, at: number) => {
    if (match.length > 1) return decode(bytes.subarray(at, at + match.length))
    guessedAt ??= withoutMark(decode(bytes.subarray(0, at))).length
    return WINDOWS_1252[match.charCodeAt(0) - 0x80] ?? match
  })
  return { text: withoutMark(text), guessedAt }
}

const fromUtf32 = (bytes: Uint8Array, littleEndian: boolean): string => {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  return Array.from({ length: bytes.length >> 2 }, (_, i) => {
    const point = view.getUint32(i * 4, littleEndian)
    return point > 0x10ffff ? '\ufffd' : String.fromCodePoint(point)
  }).join('')
}

/** By the byte-order mark, else by the zero bytes around an ASCII first character (YAML 1.2 §5.2). */
const fromWide = (bytes: Uint8Array): string | undefined => {
  const [a, b, c, d] = bytes
  if (a === 0 && b === 0) return fromUtf32(bytes, false)
  if (c === 0 && d === 0) return fromUtf32(bytes, true)
  if (a === 0 || (a === 0xfe && b === 0xff)) return decode(bytes, 'utf-16be')
  if (b === 0 || (a === 0xff && b === 0xfe)) return decode(bytes, 'utf-16le')
  return undefined
}

/** A text file however it was saved. Each byte that is no Unicode is read as Windows-1252. */
export const decodeText = (bytes: Uint8Array): Decoded => {
  const wide = fromWide(bytes)
  return wide === undefined ? fromUtf8(bytes) : { text: withoutMark(wide) }
}
