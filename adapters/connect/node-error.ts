import { UncorsError } from '../../src/errors.ts'

export const codedError = (code: string, message: string, cause?: unknown): NodeJS.ErrnoException =>
  Object.assign(new Error(message, { cause }), { code })

export const hangUp = (cause?: unknown): Error => codedError('ECONNRESET', 'socket hang up', cause)

const CODES: Record<string, string> = {
  UND_ERR_CONNECT_TIMEOUT: 'ETIMEDOUT',
  UND_ERR_HEADERS_OVERFLOW: 'HPE_HEADER_OVERFLOW',
  loop: 'ERR_FR_TOO_MANY_REDIRECTS',
  'upstream-broken': 'ECONNRESET',
  'client-left': 'ECONNRESET',
}

/** The failure as `node:http` would report it, since listeners go by its `code`. */
export const toNodeError = (error: unknown): NodeJS.ErrnoException => {
  if (error instanceof UncorsError && error.cause) return toNodeError(error.cause)
  if (!(error instanceof Error)) return new Error(String(error))
  const { code = '', name, message } = error as NodeJS.ErrnoException
  if (code === 'UND_ERR_SOCKET' || code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH')
    return hangUp(error)
  if (name === 'HTTPParserError') return codedError(code || 'HPE_INVALID_CONSTANT', message, error)
  const usual = CODES[code]
  return usual ? codedError(usual, message, error) : error
}
