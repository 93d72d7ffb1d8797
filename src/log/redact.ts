import { escapeRegExp } from '../utils/text.ts'

export const MASK = '***'

/** Shorter values would blot out ordinary text. They are masked by their place instead. */
const MIN_SECRET_LENGTH = 4

const CREDENTIAL_HEADERS = new Set([
  'authorization',
  'cookie',
  'proxy-authenticate',
  'proxy-authorization',
  'set-cookie',
  'www-authenticate',
  'x-uncors-token',
])

export const isCredentialHeader = (name: string): boolean =>
  CREDENTIAL_HEADERS.has(name.toLowerCase())

/** Masks the secrets wherever they stand in a text, percent-encoded too. */
export const redactor = (secrets: string[]): ((text: string) => string) => {
  const spellings = secrets
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .flatMap((secret) => [secret, encodeURIComponent(secret)])
    .sort((a, b) => b.length - a.length)
  if (spellings.length === 0) return (text) => text
  const anySecret = new RegExp(spellings.map(escapeRegExp).join('|'), 'g')
  return (text) => text.replace(anySecret, MASK)
}
