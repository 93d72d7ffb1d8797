import { isRecord } from '../utils/record.ts'
import { percentDecode } from '../utils/text.ts'
import type { KeyPath, Problem } from './problem.ts'

export type Env = Record<string, string | undefined>

const REFERENCE = /\$\{env:([^}]*)\}/g

/** As a shell has it. Taken as text, it would make a token that anyone can guess. */
const SHELL_REFERENCE = /\$\{([A-Z_][A-Z\d_]*)\}/

/** Where references are expanded: everything under these keys. Elsewhere they are just text. */
const URL_KEYS = new Set(['from', 'to', 'proxy', 'allowed-origins', 'listen'])
const SECRET_KEYS = new Set(['access-token'])
const CONTAINER_KEYS = new Set(['mappings', 'upstream'])

type Kind = 'url' | 'secret' | 'container'

const kindOf = (key: string, parent: Kind): Kind | undefined => {
  if (parent !== 'container') return parent
  if (URL_KEYS.has(key)) return 'url'
  if (SECRET_KEYS.has(key)) return 'secret'
  return CONTAINER_KEYS.has(key) ? 'container' : undefined
}

/** Whether the reference between these two parts of a URL is in its user-info or its query. */
const isCredential = (before: string, after: string): boolean =>
  before.includes('?') || /^[^/?]*@/.test(after)

/** The password or lone user name of a URL, a secret also where no reference made it. */
const credentialsIn = (url: string): string[] => {
  const [, password] = /^(?:[^/]*\/\/)?(?:[^/?:@]*:)?([^/?]*)@/.exec(url) ?? []
  return password ? [password, percentDecode(password)] : []
}

interface Expansion {
  data: unknown
  secrets: string[]
  problems: Problem[]
}

/** Replaces each `${env:NAME}`, and collects the values that are secrets. */
export const expandEnv = (config: unknown, env: Env): Expansion => {
  const secrets: string[] = []
  const problems: Problem[] = []

  const expandText = (text: string, kind: Kind, path: KeyPath): string => {
    const [, bare] = SHELL_REFERENCE.exec(text) ?? []
    if (bare) problems.push({ path, message: `to read a variable, write \${env:${bare}}` })
    const expanded = text.replace(REFERENCE, (reference, name: string, offset: number) => {
      const value = env[name]
      if (typeof value !== 'string') {
        problems.push({ path, message: `the environment variable ${name} is not set` })
        return reference
      }
      const after = text.slice(offset + reference.length)
      const inCredential = kind === 'url' && isCredential(text.slice(0, offset), after)
      if (inCredential || kind === 'secret') secrets.push(value)
      else if (value.includes('?')) secrets.push(value.slice(value.indexOf('?') + 1))
      // A colon stays, so that one variable can hold `user:password`.
      return inCredential ? encodeURIComponent(value).replaceAll('%3A', ':') : value
    })
    if (kind === 'url') secrets.push(...credentialsIn(expanded))
    if (path.at(-1) === 'access-token') secrets.push(expanded)
    return expanded
  }

  const expand = (value: unknown, kind: Kind | undefined, path: KeyPath): unknown => {
    if (!kind) return value
    // Counted as absent, a token left blank would open the proxy without a word.
    if (value === null && path.at(-1) === 'access-token') return ''
    if (kind === 'secret' && typeof value === 'number') return expandText(String(value), kind, path)
    if (typeof value === 'string')
      return kind === 'container' ? value : expandText(value, kind, path)
    if (Array.isArray(value)) return value.map((item, i) => expand(item, kind, [...path, i]))
    if (!isRecord(value)) return value
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        key,
        expand(item, kindOf(key, kind), [...path, key]),
      ]),
    )
  }

  const data = expand(config, 'container', [])
  return { data, secrets: [...new Set(secrets)], problems }
}
