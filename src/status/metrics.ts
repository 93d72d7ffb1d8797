import { now } from '../exchange.ts'
import type { Host } from '../host.ts'
import type { Setup } from '../stage.ts'

interface Counters {
  since: number
  count: number
  traffic: number
}

/** A host outlives each load of the config, so what is kept under it survives a reload. */
const countersByHost = new WeakMap<Host, Counters>()

const countersOf = (host: Host): Counters => {
  const counters = countersByHost.get(host) ?? { since: now(), count: 0, traffic: 0 }
  countersByHost.set(host, counters)
  return counters
}

/** Counts the answers of one config load and their bytes, but not those that a probe gets. */
export const countTraffic = ({ host, events }: Setup): void => {
  const counters = countersOf(host)
  events.on('response', ({ answeredBy }) => {
    if (answeredBy !== 'status') counters.count++
  })
  events.on('response-chunk', ({ answeredBy }, bytes) => {
    if (answeredBy !== 'status') counters.traffic += bytes.length
  })
}

/** As `hh:mm:ss`, where the hours go on past 24. */
const formatUptime = (ms: number): string =>
  [ms / 3_600_000, (ms / 60_000) % 60, (ms / 1000) % 60]
    .map((part) => `${Math.floor(part)}`.padStart(2, '0'))
    .join(':')

export const metricsOf = (host: Host): object => {
  const { since, count, traffic } = countersOf(host)
  return {
    process: { uptime: formatUptime(now() - since), ...host.usage?.() },
    servlets: { corsproxy: { count, traffic } },
  }
}
