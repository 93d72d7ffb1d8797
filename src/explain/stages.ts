import { failures } from '../failures.ts'
import { gatewayGuard } from '../gateway/guard.ts'
import { requestHeaders } from '../headers/request-headers.ts'
import { loopGuard } from '../proxy/loop-guard.ts'
import { translate } from '../proxy/translate.ts'
import { afterRewrite } from '../rewrites/rewrites.ts'
import type { Feature } from '../stage.ts'
import {
  explainAccess,
  explainFaults,
  explainGateway,
  explainHar,
  explainHooks,
  explainOptions,
  explainResponseBody,
  explainStatus,
} from './admission.ts'
import {
  explainMocks,
  explainReplay,
  explainRewrites,
  explainScripts,
  explainStatics,
} from './rules.ts'
import { watched } from './steps.ts'
import { explainCache, explainProxy, explainRedirects, explainTokenExchange } from './upstream.ts'

const onlyChangesHeaders: Feature = () => undefined

/**
 * One entry for each of `FEATURES`, in the same order and under its name. Most run the real stage.
 * Those that would write, wait, roll dice or run the user's code ask its matcher instead.
 */
export const EXPLAINERS: Record<string, Feature> = {
  har: explainHar,
  cors: onlyChangesHeaders,
  responseHeaders: onlyChangesHeaders,
  failures: () => failures,
  status: explainStatus,
  access: explainAccess,
  gateway: explainGateway,
  options: explainOptions,
  faults: explainFaults,
  hooks: explainHooks,
  responseBody: explainResponseBody,
  mocks: explainMocks,
  scripts: explainScripts,
  statics: explainStatics,
  rewrites: explainRewrites,
  mocksAgain: afterRewrite(explainMocks),
  scriptsAgain: afterRewrite(explainScripts),
  replay: explainReplay,
  translate,
  cache: explainCache,
  followRedirects: explainRedirects,
  gatewayGuard: watched('gateway', gatewayGuard),
  tokenExchange: explainTokenExchange,
  requestHeaders,
  loopGuard,
  proxy: explainProxy,
}
