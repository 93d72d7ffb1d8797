import { type App, createApp } from '../../src/app.ts'
import type { Env } from '../../src/config/env.ts'
import { parseConfig } from '../../src/config/parse.ts'
import { ConfigError } from '../../src/config/problem.ts'
import { toUncorsError } from '../../src/errors.ts'
import { Events } from '../../src/events.ts'
import { logExchanges } from '../../src/log/request-log.ts'
import { refusedKeys } from './limits.ts'
import { workerTransport } from './transport.ts'
import { workerWire } from './wire.ts'

const load = async (data: unknown, env: Env): Promise<App> => {
  const config = parseConfig(data, env)
  const refused = refusedKeys(config)
  if (refused.length > 0) throw new ConfigError(refused)
  const events = new Events()
  logExchanges(events, { write: console.log, debug: config.debug, secrets: config.secrets })
  return createApp({ config, events, host: { transport: workerTransport } })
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

/** A Worker for a config's raw data. It loads on the first request, which brings the variables. */
export const createWorker = (data: unknown) => {
  let app: App | undefined
  return {
    async fetch(request: Request, env: Env): Promise<Response> {
      try {
        // The app is kept, not its promise: a promise belongs to a request, which may be cancelled.
        app ??= await load(data, env)
      } catch (error) {
        return cannotStart(error)
      }
      return app.fetch(request, { wire: workerWire(request) })
    },
  }
}
