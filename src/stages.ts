import { responseBody } from './body/response-body.ts'
import { cache } from './cache/cache.ts'
import { access } from './cors/access.ts'
import { cors } from './cors/cors.ts'
import { options } from './cors/options.ts'
import { failures } from './failures.ts'
import { faults } from './faults/faults.ts'
import { gateway } from './gateway/gateway.ts'
import { gatewayGuard } from './gateway/guard.ts'
import { har } from './har/har.ts'
import { requestHeaders } from './headers/request-headers.ts'
import { responseHeaders } from './headers/response-headers.ts'
import { hooks } from './hooks/hooks.ts'
import { mocks } from './mocks/mocks.ts'
import { followRedirects } from './proxy/follow-redirects.ts'
import { loopGuard } from './proxy/loop-guard.ts'
import { proxy } from './proxy/proxy.ts'
import { tokenExchange } from './proxy/token-exchange.ts'
import { translate } from './proxy/translate.ts'
import { replay } from './replay/replay.ts'
import { afterRewrite, rewrites } from './rewrites/rewrites.ts'
import { scripts } from './scripts/scripts.ts'
import type { Feature } from './stage.ts'
import { statics } from './statics/statics.ts'
import { status } from './status/status.ts'

/** A request travels down this list until a stage answers it. The answer travels back up. */
export const FEATURES: Feature[] = [
  // Around every answer.
  har,
  () => cors,
  responseHeaders,
  () => failures,
  // Who may ask, and for what.
  status,
  access,
  gateway,
  options,
  // What may stand in for the target.
  faults,
  hooks,
  responseBody,
  mocks,
  scripts,
  statics,
  rewrites,
  afterRewrite(mocks),
  afterRewrite(scripts),
  replay,
  // The way to the target.
  translate,
  cache,
  followRedirects,
  gatewayGuard,
  tokenExchange,
  requestHeaders,
  loopGuard,
  proxy,
]
