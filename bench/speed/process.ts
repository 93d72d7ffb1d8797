import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { request } from '../../tests/support/client.ts'
import { type Files, makeFolder } from '../../tests/support/folder.ts'
import { cleanEnv } from '../../tests/support/process.ts'

/** The proxy has one core to itself. The load and the target share the other. */
export const CORES = { proxy: '0', others: '1' }

export interface Program {
  command: string[]
  files?: Files
}

export interface Running {
  /** Milliseconds from the start of the process to its first answer. */
  startMs: number
  cpuMicros(): number
  /** In MB: `VmRSS` for now, `VmHWM` for the peak. */
  memory(field: 'VmRSS' | 'VmHWM'): number
  stop(): Promise<void>
}

const MICROS_PER_TICK = 10_000
const START_LIMIT_MS = 30_000

/** Starts a server on one core, and waits until `url` answers 200. Its log goes to /dev/null. */
export const launch = async (program: Program, core: string, url: string): Promise<Running> => {
  const folder = makeFolder(program.files)
  // The Go tool looks for updates at start. A closed port as its proxy keeps that on this machine.
  const env = { ...cleanEnv(folder.path), HTTPS_PROXY: 'http://127.0.0.1:1' }
  const startedAt = performance.now()
  const child = spawn('taskset', ['-c', core, ...program.command], {
    cwd: folder.path,
    env,
    stdio: 'ignore',
  })
  const exited = once(child, 'exit')
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL')
    await exited
    folder.remove()
  }
  while ((await request(url).catch(() => undefined))?.status !== 200) {
    if (child.exitCode !== null || performance.now() - startedAt > START_LIMIT_MS) {
      await stop()
      throw new Error(`${program.command.join(' ')} did not answer ${url}`)
    }
    await sleep(2)
  }
  const read = (name: string): string => readFileSync(`/proc/${child.pid}/${name}`, 'utf8')
  return {
    startMs: performance.now() - startedAt,
    cpuMicros: () => {
      const [user, system] = (read('stat').split(') ')[1] as string).split(' ').slice(11, 13)
      return (Number(user) + Number(system)) * MICROS_PER_TICK
    },
    memory: (field) => (Number(read('status').match(`${field}:\\s*(\\d+)`)?.[1]) * 1024) / 1e6,
    stop,
  }
}
