import { existsSync, readdirSync } from 'node:fs'

export interface Memory {
  rss: number
  heapUsed: number
}

/** Memory is still settling in a shorter run, so its figures are printed but not judged. */
const JUDGED_FROM_REQUESTS = 500_000
const MAX_GROWTH_MIB = { rss: 48, heapUsed: 16 }

/** Nothing on a system without /proc. */
export const descriptorsOf = (pid: number): number | undefined =>
  existsSync(`/proc/${pid}/fd`) ? readdirSync(`/proc/${pid}/fd`).length : undefined

const toMib = (bytes: number) => Math.round(bytes / 2 ** 20)

/** Compares low points, which garbage that waits for collection does not raise, and a leak does. */
export const judgeMemory = (samples: Memory[], requests: number) => {
  const figures: Record<string, string | number> = {}
  const problems: string[] = []
  for (const key of ['rss', 'heapUsed'] as const) {
    const values = samples.map((sample) => toMib(sample[key]))
    const lows = [0, 1, 2, 3].map((quarter) => {
      const [from, to] = [quarter, quarter + 1].map((edge) => (edge * values.length) / 4)
      return Math.min(...values.slice(Math.floor(from), Math.ceil(to)))
    })
    figures[`${key}, low of each quarter (MiB)`] = lows.join(' ')
    figures[`${key}, peak (MiB)`] = Math.max(...values)
    const growth = lows[3] - lows[1]
    if (requests >= JUDGED_FROM_REQUESTS && growth > MAX_GROWTH_MIB[key]) {
      problems.push(`memory: ${key} grew by ${growth} MiB from the second quarter to the last`)
    }
  }
  return { figures, problems }
}
