import { getMimeType, mimes } from 'hono/utils/mime'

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
