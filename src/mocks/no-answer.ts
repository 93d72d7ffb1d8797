import { UncorsError } from '../errors.ts'
import type { Mapping } from '../mapping/mapping.ts'
import type { Handler } from '../stage.ts'
import { nearest } from '../utils/nearest.ts'
import { type Mismatch, type Rule, requestMatcher, type Subject, subjectOf } from './matcher.ts'

type NearMiss = Mismatch & { rule: Rule }

/** Matchers are tried in this order, so a rule that fails later came closer. */
const CLOSEST_FIRST = ['headers', 'queries', 'method']

/** The template with each plain variable replaced by the path's segment in the same place. */
const filledFrom = (path: string, template: string): string => {
  const segments = path.split('/')
  return template
    .split('/')
    .map((segment, i) => (/^\{.*\}$/.test(segment) && segments[i]) || segment)
    .join('/')
}

const nearestOf = (misses: NearMiss[], path: string): NearMiss | undefined => {
  for (const matcher of CLOSEST_FIRST) {
    const miss = misses.find(({ failed }) => failed === matcher)
    if (miss) return miss
  }
  const paths = misses.map(({ rule }) => filledFrom(path, rule.path))
  const meant = nearest(path, paths)
  return meant === undefined ? undefined : misses[paths.indexOf(meant)]
}

const causeOf = (miss: NearMiss): string => {
  if (!('name' in miss)) return `its ${miss.failed} differs`
  const what = miss.failed === 'queries' ? 'query parameter' : 'header'
  const value = miss.rule[miss.failed][miss.name]
  return `it needs the ${what} ${miss.name}${value ? ` to be "${value}"` : ''}`
}

/** Says which rule came closest to taking a request, and which of its matchers failed. */
const missExplainer = ({ mocks, scripts }: Mapping['options']): ((subject: Subject) => string) => {
  const rules: Rule[] = [...mocks, ...scripts]
  const kinds = scripts.length > 0 ? 'mock or script' : 'mock'
  const matchers = rules.map((rule) => ({ rule, match: requestMatcher(rule) }))
  return (subject) => {
    const misses = matchers.flatMap(({ rule, match }) => {
      const verdict = match(subject)
      return verdict.failed ? [{ ...verdict, rule }] : []
    })
    const miss = nearestOf(misses, subject.path)
    if (!miss) return misses.length > 0 ? ` No ${kinds} has a path like it.` : ''
    const label = [miss.rule.method, miss.rule.path].filter(Boolean).join(' ')
    const i = rules.indexOf(miss.rule)
    const place = i < mocks.length ? `mocks[${i}]` : `scripts[${i - mocks.length}]`
    return ` The nearest is ${place}, ${label}, but ${causeOf(miss)}.`
  }
}

/** The end of the line for a mapping with no target. */
export const noAnswer = ({ options }: Mapping): Handler => {
  let explain: ReturnType<typeof missExplainer> | undefined
  return ({ request, rule }) => {
    explain ??= missExplainer(options)
    const subject = subjectOf(request)
    const message = `Nothing answers ${subject.method} ${subject.path}: this mapping has no "to".`
    // The only mock that takes a request and passes it on is a patch.
    const hint =
      rule?.[2] === 'mocks'
        ? ` The patch of mocks[${String(rule[3])}] needs a target's answer to change. Add "to", or use "raw".`
        : explain(subject)
    throw new UncorsError('no-answer', message + hint, { value: subject.path })
  }
}
