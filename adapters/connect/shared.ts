import { captureRejectionSymbol, EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Duplex } from 'node:stream'
import { toNodeError } from './node-error.ts'
import type { Pipeline } from './pipeline.ts'
import { answerError } from './plugins.ts'
import type { Options, TargetParts } from './types.ts'

/** What the requests of one middleware share. */
export interface Shared {
  options: Options
  events: EventEmitter
  pipeline: Pipeline
}

/** Emits `error`. The client is answered even if nobody listens, or if a listener throws. */
export const report = (
  { events, options }: Shared,
  failure: unknown,
  req: IncomingMessage,
  res: ServerResponse | Duplex,
  target?: TargetParts,
): void => {
  const error = toNodeError(failure)
  try {
    events.emit('error', error, req, res, target)
  } catch (thrown) {
    options.logger?.error(thrown)
    answerError(error, req, res)
  }
}

/** Where `req` stands among an event's arguments. `res` follows it. */
const REQUEST_AT: Record<string, number> = {
  start: 0,
  end: 0,
  proxyReq: 1,
  proxyReqWs: 1,
  proxyRes: 1,
  econnreset: 1,
  error: 1,
}

const listenerFailed = (shared: Shared, failure: unknown, event: string, args: unknown[]): void => {
  const at = REQUEST_AT[event]
  if (at === undefined) return void shared.options.logger?.error(failure)
  const [req, res] = args.slice(at) as [IncomingMessage, ServerResponse | Duplex]
  if (event === 'error') {
    shared.options.logger?.error(failure)
    answerError(toNodeError(args[0]), req, res)
  } else report(shared, failure, req, res)
}

/** For an event that comes from a stream, where a listener's exception would end the process. */
export const emitLate = (shared: Shared, event: string, ...args: unknown[]): void => {
  try {
    shared.events.emit(event, ...args)
  } catch (failure) {
    // By then the stream's other listeners have had their turn, and an answer is complete.
    process.nextTick(listenerFailed, shared, failure, event, args)
  }
}

export const createShared = (options: Options, pipeline: Pipeline): Shared => {
  const events = new EventEmitter({ captureRejections: true }).setMaxListeners(0)
  const shared = { options, events, pipeline }
  events[captureRejectionSymbol] = (failure, event, ...args) =>
    listenerFailed(shared, failure, String(event), args)
  return shared
}
