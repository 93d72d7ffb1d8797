import type { KeyPath } from '../config/problem.ts'
import type { Exchange } from '../exchange.ts'
import { destinationOf } from '../gateway/destination.ts'
import type { Mapping } from '../mapping/mapping.ts'
import { type Mismatch, type RequestHead, subjectOf } from '../mocks/matcher.ts'
import { causeOf, closest, labelOf, missFinder } from '../mocks/near-miss.ts'
import { targetRewriter } from '../rewrites/match.ts'

const MAX_NEAR_MISSES = 5

/** A mock or script that nearly took a request. */
export interface NearMiss {
  /** Its place in the config, such as `['mappings', 0, 'mocks', 2]`. */
  rule: KeyPath
  /** Such as `GET /users/{id}`. */
  label: string
  failed: Mismatch['failed']
  /** Such as `its method differs`. A credential that the rule asks for is masked. */
  cause: string
}

type Seen = Pick<Exchange, 'received' | 'route' | 'rule' | 'rewrittenBy'>

const finders = new WeakMap<Mapping, ReturnType<typeof missFinder>>()

/** The request as mocks and scripts saw it: at first, and again after a rewrite. */
const turnsOf = ({ received, rewrittenBy }: Seen, { options }: Mapping): RequestHead[] => {
  const target = (options.gateway && destinationOf(received.target)?.path) || received.target
  const rewrite = rewrittenBy && options.rewrites[Number(rewrittenBy[3])]
  const rewritten = rewrite && targetRewriter(rewrite.from, rewrite.to)(target)
  return (rewritten ? [target, rewritten] : [target]).map((each) => ({ ...received, target: each }))
}

/** The rules that came close to taking an exchange's request, the closest first. */
export const nearMissesOf = (c: Seen): NearMiss[] => {
  const mapping = c.route?.mapping
  if (!mapping) return []
  const missesOf = finders.get(mapping) ?? missFinder(mapping.options)
  finders.set(mapping, missesOf)
  const [, , takenBy, takenAt] = c.rule ?? []

  const all = turnsOf(c, mapping)
    .map(subjectOf)
    .flatMap((subject) => closest(missesOf(subject), subject.path))
    .filter(({ list, position }) => list !== takenBy || position !== takenAt)
  const onPath = all.filter(({ failed }) => failed !== 'path')
  // A path that is merely similar is noise once a mock or script has answered.
  const misses = onPath.length > 0 || takenBy === 'mocks' || takenBy === 'scripts' ? onPath : all
  return [...new Map(misses.map((miss) => [miss.rule, miss])).values()]
    .slice(0, MAX_NEAR_MISSES)
    .map((miss) => ({
      rule: ['mappings', mapping.index, miss.list, miss.position],
      label: labelOf(miss.rule),
      failed: miss.failed,
      cause: causeOf(miss),
    }))
}
