import { getMimeType, mimes } from 'hono/utils/mime'

/** What front-end builds and recordings contain beyond Hono's table. */
const TYPES: Record<string, string> = {
  ...mimes,
  cjs: 'text/javascript; charset=utf-8',
  har: 'application/json',
  md: 'text/markdown; charset=utf-8',
  ndjson: 'application/x-ndjson',
  vtt: 'text/vtt; charset=utf-8',
  wav: 'audio/wav',
  yaml: 'application/yaml',
  yml: 'application/yaml',
}

export const mediaTypeOf = (fileName: string): string =>
  getMimeType(fileName, TYPES) ?? 'application/octet-stream'
