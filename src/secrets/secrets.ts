import type { Exchange } from '../exchange.ts'
import type { HeaderList } from '../http/header-list.ts'
import { isCredentialHeader, isSecretName } from '../log/redact.ts'
import type { Mapping } from '../mapping/mapping.ts'
import { memo } from '../utils/memo.ts'
import { percentDecode } from '../utils/text.ts'

/** Shorter values, such as the cookie `theme=dark`, would blot out ordinary text. */
const MIN_LENGTH = 8

const basicParts = (encoded: string): string[] => {
  try {
    const pair = atob(encoded)
    return [pair, pair.slice(pair.indexOf(':') + 1)]
  } catch {
    return []
  }
}

const cookieParts = (pair: string): string[] => {
  const value = pair.slice(pair.indexOf('=') + 1).replace(/^"|"$/g, '')
  return [value, percentDecode(value)]
}

const partsOf = (name: string, value: string): string[] => {
  if (name === 'cookie') return [value, ...value.split(/;\s*/).flatMap(cookieParts)]
  if (name === 'set-cookie') return cookieParts(value.split(';', 1)[0] as string)
  if (!name.endsWith('authorization')) return isSecretName(name) ? [value] : []
  const credentials = value.replace(/^\S+ +/, '')
  return [value, credentials, ...(/^basic /i.test(value) ? basicParts(credentials) : [])]
}

/** The texts that would give away the credential in a header. `name` is in lower case. */
export const secretsInHeader = (name: string, value: string): string[] =>
  partsOf(name, value).filter(({ length }) => length >= MIN_LENGTH)

const tokens = new WeakMap<Exchange, string[]>()

/** Notes an Authorization value that was obtained for this exchange. */
export const keepSecret = (c: Exchange, token: string): void => {
  tokens.set(c, secretsInHeader('authorization', token))
}

const verdicts = memo<boolean>(1000)

/** `name` is in lower case. */
export const holdsSecret = (name: string): boolean =>
  verdicts(name, () => isCredentialHeader(name) || isSecretName(name))

const secretsInHeaders = (headers: HeaderList | undefined): string[] =>
  headers?.names.some(holdsSecret)
    ? headers.names.flatMap((name, line) =>
        holdsSecret(name) ? secretsInHeader(name, headers.flat[line * 2 + 1] as string) : [],
      )
    : []

/** The secrets of one exchange that the config does not hold. */
export const tokensOf = (c: Exchange): string[] => tokens.get(c) ?? []

/** By request target, the secrets of the exchanges whose answers a mapping's cache may hold. */
const cached = new WeakMap<Mapping, Map<string, string[]>>()

const MAX_CACHED_TARGETS = 10_000
const MAX_SECRETS_PER_TARGET = 64

const cachedSecretsOf = ({ route, request }: Exchange): string[] =>
  (route && cached.get(route.mapping)?.get(request.target)) ?? []

/** An answer that repeats a token still does so as a cache hit, for which no token is obtained. */
export const keepSecretsForCache = (mapping: Mapping, c: Exchange): void => {
  const secrets = [...new Set(secretsIn(c))].slice(0, MAX_SECRETS_PER_TARGET)
  if (secrets.length === 0) return
  const byTarget = cached.get(mapping) ?? new Map<string, string[]>()
  cached.set(mapping, byTarget)
  byTarget.delete(c.request.target)
  byTarget.set(c.request.target, secrets)
  const [oldest = ''] = byTarget.keys()
  if (byTarget.size > MAX_CACHED_TARGETS) byTarget.delete(oldest)
}

/** The credentials that crossed on either leg, which a URL or a body may repeat. */
export const secretsIn = (c: Exchange): string[] => {
  const { received, upstream, answer } = c
  const legs = [
    received.headers,
    c.pinnedHeaders,
    upstream?.requestHeaders,
    upstream?.responseHeaders,
    answer?.headers,
  ]
  return tokensOf(c).concat(cachedSecretsOf(c), ...legs.map(secretsInHeaders))
}
