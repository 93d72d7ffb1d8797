import { UncorsError } from '../errors.ts'
import type { Feature } from '../stage.ts'
import { destinationOf } from './destination.ts'
import { policyOf } from './policy.ts'

export const refuseIf = (reason: string | undefined): void => {
  if (reason) throw new UncorsError('gateway-refused', `The gateway refuses: ${reason}.`)
}

/** Judges where a request really goes, after any hook, rewrite or redirect has changed that. */
export const gatewayGuard: Feature = (mapping) => {
  const rule = mapping.options.gateway
  if (!rule) return undefined
  const policy = policyOf(mapping, rule)

  return (c, next) => {
    const { request, route } = c
    const { target } = route
    if (!target) return next(c)
    refuseIf(policy.refusesDestination({ target, path: target.basePath + request.target }, request))
    c.route = { ...route, target: { ...target, publicOnly: policy.isPublicOnly(target, request) } }
    if (target.origin !== destinationOf(c.received.target)?.target.origin) {
      c.request = { ...request, headers: request.headers.filter((name) => name !== 'cookie') }
    }
    return next(c)
  }
}
