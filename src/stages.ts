import { cache } from './cache/cache.ts'
import { access } from './cors/access.ts'
import { cors } from './cors/cors.ts'
import { options } from './cors/options.ts'
import { failures } from './failures.ts'
import { mocks } from './mocks/mocks.ts'
import { loopGuard } from './proxy/loop-guard.ts'
import { proxy } from './proxy/proxy.ts'
import { translate } from './proxy/translate.ts'
import { afterRewrite, rewrites } from './rewrites/rewrites.ts'
import { scripts } from './scripts/scripts.ts'
import type { Feature } from './stage.ts'
import { statics } from './statics/statics.ts'

/** A request travels down this list until a stage answers it. The answer travels back up. */
export const FEATURES: Feature[] = [
  () => cors,
  () => failures,
  access,
  options,
  mocks,
  scripts,
  statics,
  rewrites,
  afterRewrite(mocks),
  afterRewrite(scripts),
  translate,
  cache,
  loopGuard,
  proxy,
]
