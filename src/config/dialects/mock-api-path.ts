import { percentDecode } from '../../utils/text.ts'

export type Params = Record<string, string | undefined>

type PathMatcher = (path: string) => Params | undefined

/** An escape, a parameter with what may surround it, or a character that Express 4 reads its own way. */
const TOKEN = /\\.|(\/?)(\.?):(\w+)(?:\((.*?)\))?(\*?)(\??)|\(\?:?|\/\((?!\?)|[(*.]/g

const decoded = (value: string | undefined): string | undefined => value && percentDecode(value)

const fromRegExp =
  (pattern: RegExp): PathMatcher =>
  (path) => {
    // A copy, since a global or sticky one remembers where it stopped.
    const match = new RegExp(pattern).exec(path)
    return match ? Object.fromEntries(match.slice(1).map(decoded).entries()) : undefined
  }

const fromText = (template: string): PathMatcher => {
  const names: string[] = []
  let unnamed = 0
  const open = (name = `${unnamed++}`): string => `(?<p${names.push(name) - 1}>`

  const translate = (token: string, ...parts: (string | undefined)[]): string => {
    const [slash, dot, name, pattern, star, optional] = parts
    if (name) {
      const start = `${slash}${dot && '\\.'}${open(name)}`
      const value = pattern === '*' ? `${open()}.*)` : (pattern ?? `[^/${dot}]+?`)
      return `(?:${start}${value})${star && `${open()}(?:[/${dot}].+?)?)`})${optional}`
    }
    if (token === '*') return `${open()}.*)`
    if (token === '(') return open()
    if (token === '/(') return '/(?:'
    return token === '.' ? '\\.' : token
  }

  const source = template.replace(/\/$/, '').replace(TOKEN, translate)
  const pattern = new RegExp(`^${source}/?$`, 'i')
  return (path) => {
    const match = pattern.exec(path)
    if (!match) return undefined
    return Object.fromEntries(names.map((name, i) => [name, decoded(match.groups?.[`p${i}`])]))
  }
}

/** Matches as an Express 4 route does: in any case, and with or without a slash at the end. */
export const expressPath = (path: string | RegExp): PathMatcher =>
  typeof path === 'string' ? fromText(path) : fromRegExp(path)

/** Whether the path stands for one URL only. */
export const isLiteral = (path: unknown): boolean =>
  typeof path === 'string' && !/[:*?+()[\]{}|\\^$]/.test(path)
