import { getMimeType, mimes } from 'hono/utils/mime'
import { isJsonDocument } from '../utils/json.ts'
import type { HeaderList } from './header-list.ts'

/** What front-end builds and recordings contain beyond Hono's table. */
const TYPES: Record<string, string> = {
  ...mimes,
  cjs: 'text/javascript; charset=utf-8',
  flac: 'audio/flac',
  har: 'application/json',
  m3u8: 'application/vnd.apple.mpegurl',
  m4a: 'audio/mp4',
  md: 'text/markdown; charset=utf-8',
  mov: 'video/quicktime',
  ndjson: 'application/x-ndjson',
  ogg: 'audio/ogg',
  vtt: 'text/vtt; charset=utf-8',
  wav: 'audio/wav',
  yaml: 'application/yaml',
  yml: 'application/yaml',
}

export const mediaTypeOf = (fileName: string): string =>
  getMimeType(fileName, TYPES) ?? 'application/octet-stream'

/** After the MIME Sniffing Standard §7.1, with SVG added. */
const MARKUP: [RegExp, string][] = [
  [/^\s*(?:<\?xml[^>]*>\s*)?<svg[\s>]/, 'image/svg+xml'],
  [/^\s*<\?xml/, 'text/xml; charset=utf-8'],
  [
    /^\s*<(?:!doctype html|html|head|body|script|iframe|h1|div|font|table|style|title|a|br?|p|!--)[\s>]/i,
    'text/html; charset=utf-8',
  ],
]

/** The type of a body whose author named none. */
export const sniff = (text: string): string =>
  isJsonDocument(text)
    ? 'application/json'
    : (MARKUP.find(([start]) => start.test(text))?.[1] ?? 'text/plain; charset=utf-8')

export const isEventStream = (type: string): boolean => /^text\/event-stream/i.test(type)

/** Whether a body of this type may never end. */
export const isEndless = (headers: HeaderList): boolean =>
  /^\s*(text\/event-stream|multipart\/x-mixed-replace)/i.test(headers.get('content-type') ?? '')
