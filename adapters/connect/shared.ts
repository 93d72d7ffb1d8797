import type { EventEmitter } from 'node:events'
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
