import { cache } from './cache/cache.ts'
import { access } from './cors/access.ts'
import { cors } from './cors/cors.ts'
import { options } from './cors/options.ts'
import { failures } from './failures.ts'
import { faults } from './faults/faults.ts'
import { har } from './har/har.ts'
import { mocks } from './mocks/mocks.ts'
import { loopGuard } from './proxy/loop-guard.ts'
import { proxy } from './proxy/proxy.ts'
import { translate } from './proxy/translate.ts'
import { replay } from './replay/replay.ts'
import { afterRewrite, rewrites } from './rewrites/rewrites.ts'
import { scripts } from './scripts/scripts.ts'
import type { Feature } from './stage.ts'
import { statics } from './statics/statics.ts'

/** A request travels down this list until a stage answers it. The answer travels back up. */
export const FEATURES: Feature[] = [
  () => cors,
  () => failures,
  har,
  access,
  options,
  faults,
  mocks,
  scripts,
  statics,
  rewrites,
  afterRewrite(mocks),
  afterRewrite(scripts),
  replay,
  translate,
  cache,
  loopGuard,
  proxy,
]
