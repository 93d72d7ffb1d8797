import type { IncomingMessage } from 'node:http'
import picomatch from 'picomatch'
import { pathnameOf } from './target.ts'
import type { Options } from './types.ts'

type Test = (pathname: string, req: IncomingMessage) => unknown

const isGlob = (pattern: string): boolean => {
  const { isGlob, negated } = picomatch.scan(pattern)
  return isGlob || negated
}

/** The last glob that has a say decides. Exclusions alone leave everything else in. */
const globTest = (globs: string[]): Test => {
  const rules = globs.map((glob) => ({ excludes: /^!(?!\()/.test(glob), passes: picomatch(glob) }))
  const byDefault = rules.every(({ excludes }) => excludes)
  return (pathname) => {
    const rule = rules.findLast(({ excludes, passes }) => passes(pathname) !== excludes)
    return rule ? !rule.excludes : byDefault
  }
}

const testOf = (filter: Options['pathFilter'] = '/'): Test => {
  if (typeof filter === 'function') return filter
  const patterns = [filter].flat()
  if (patterns.every((pattern) => typeof pattern === 'string')) {
    if (!patterns.some(isGlob)) return (path) => patterns.some((prefix) => path.startsWith(prefix))
    if (patterns.every(isGlob)) return globTest(patterns)
  }
  return () => {
    throw new Error(
      'pathFilter takes paths, globs or a function, and one list cannot mix them. Write "/api" as "/api/**" beside globs.',
    )
  }
}

/** A filter that fails is logged, and its request is left to the next middleware. */
export const createFilter = ({ pathFilter, logger }: Options) => {
  const test = testOf(pathFilter)
  return (req: IncomingMessage): boolean => {
    try {
      return Boolean(test(pathnameOf(req.url), req))
    } catch (error) {
      logger?.error(error)
      return false
    }
  }
}
