import { type App, createApp } from '../../src/app.ts'
import { translateDialect } from '../../src/config/dialects/index.ts'
import type { Env } from '../../src/config/env.ts'
import { parseConfig } from '../../src/config/parse.ts'
import { toUncorsError } from '../../src/errors.ts'
import { Events } from '../../src/events.ts'
import type { LuaModules } from '../../src/host.ts'
import { logExchanges } from '../../src/log/request-log.ts'
// workerd has the node:zlib that this needs, with br and zstd.
import { decoder } from '../node/decoder.ts'
import { cache } from './cache.ts'
import { type Assets, bundledFiles, type Manifest } from './files.ts'
import { refuseUnfit } from './limits.ts'
import { workerTransport } from './transport.ts'
import { workerWire } from './wire.ts'

/** What the build hands to the Worker. */
export interface WorkerOptions {
  /** The config as written, with its `${env:NAME}` references. */
  data: unknown
  /** In place of `data`. It runs within a request, since workerd allows little at start-up. */
  configModule?: () => Promise<Record<string, unknown>>
  manifest: Manifest
  /** Whether it was built to be deployed. */
  isPublic: boolean
  /** Present if the config has scripts. */
  lua?: LuaModules
}

type Bindings = Env & { UNCORS_ASSETS?: Assets }

const dataOf = (exports: Record<string, unknown>): unknown =>
  translateDialect('default' in exports ? exports.default : { ...exports })

const load = async (
  { data, configModule, manifest, isPublic, lua }: WorkerOptions,
  env: Bindings,
): Promise<App> => {
  const config = parseConfig(configModule ? dataOf(await configModule()) : data, env)
  // A variable may hold credentials that the build could not see.
  refuseUnfit(config, isPublic)
  const events = new Events()
  const { log, debug, secrets } = config
  logExchanges(events, { ...log, write: console.log, debug, secrets })
  const files = bundledFiles(manifest, env.UNCORS_ASSETS)
  const host = { transport: workerTransport, files, cache, decoder, env, lua: lua && (() => lua) }
  return createApp({ config, events, host })
}

/** The cause goes to the log only: nobody has been judged yet, and it may quote a variable. */
const cannotStart = (cause: unknown): Response => {
  const { code, status, message } = toUncorsError(cause)
  console.error(`${message}\nA Worker's variables come from .dev.vars or \`wrangler secret put\`.`)
  return new Response("uncors cannot load its config. The Worker's log says why.\n", {
    status,
    headers: { 'X-Uncors-Error': code },
  })
}

/** The Worker loads its config on the first request, which brings the variables. */
export const createWorker = (options: WorkerOptions) => {
  let app: App | undefined
  return {
    async fetch(request: Request, env: Bindings): Promise<Response> {
      try {
        // The app is kept, not its promise: a promise belongs to a request, which may be cancelled.
        app ??= await load(options, env)
      } catch (error) {
        return cannotStart(error)
      }
      return app.fetch(request, { wire: workerWire(request) })
    },
  }
}
