import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { CORES } from './process.ts'

export interface Load {
  requests: number
  perSecond: number
  p99Ms: number
}

const CONNECTIONS = 32
const TO_MS: Record<string, number> = { us: 0.001, ms: 1, s: 1000 }

/** Loads a URL as a page on another port would. A round with any failed request does not count. */
export const wrk = async (url: string, seconds: number): Promise<Load> => {
  const { port, host, pathname } = new URL(url)
  const { stdout } = await promisify(execFile)('taskset', [
    ...['-c', CORES.others, 'wrk', '-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--latency'],
    ...['--timeout', '10s', '-H', `Host: ${host}`, '-H', 'Origin: http://localhost:5173'],
    `http://127.0.0.1:${port}${pathname}`,
  ])
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests failed:\n${stdout}`)
  const [, p99, unit = ''] = /99%\s+([\d.]+)(\w+)/.exec(stdout) ?? []
  return {
    requests: Number(/(\d+) requests in/.exec(stdout)?.[1]),
    perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)?.[1]),
    p99Ms: Number(p99) * (TO_MS[unit] as number),
  }
}
