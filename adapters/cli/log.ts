import type { Config } from '../../src/config/schema.ts'
import type { Events } from '../../src/events.ts'
import { logExchanges } from '../../src/log/request-log.ts'
import { hasColor, print } from './terminal.ts'

export interface Log {
  /** Secrets only ever add up: a request under way may still carry an old one. */
  configure(settings: Pick<Config, 'debug' | 'secrets'>): void
}

export const startLog = (events: Events, config: Config): Log => {
  const color = hasColor(process.stdout)
  let known: string[] = []
  let stop: (() => void) | undefined
  const configure: Log['configure'] = ({ debug, secrets }) => {
    known = [...new Set([...known, ...secrets])]
    stop?.()
    stop = logExchanges(events, { write: print, debug, secrets: known, color })
  }
  configure(config)
  return { configure }
}
