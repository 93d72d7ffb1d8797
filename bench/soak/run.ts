import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Launch, startUncors } from '../../tests/support/uncors.ts'
import { createClient } from './client.ts'
import { configFor, FILES } from './config.ts'
import { KINDS, scheduleOf } from './kinds.ts'
import { holdStreams, until } from './streams.ts'
import { startTarget, type Target } from './target.ts'
import { descriptorsOf, judgeMemory, type Memory } from './usage.ts'

interface Plan {
  runtime: Launch['runtime']
  requests: number
  streams: number
  connections: number
  /** The kinds of request to send, if not all. */
  only?: string[]
  /** The pause between one restart of a target, or one reload, and the next. */
  upsetMs?: number
}

type Uncors = Awaited<ReturnType<typeof startUncors>>

const EXAMPLES_PER_KIND = 3
const MAX_FAILURES = 1000
const SAMPLE_MS = 250
/** A runtime opens a few of its own on first use, such as for its threads and timers. */
const SPARE_DESCRIPTORS = 12
const SETTLE_MS = 20_000
const CRASH = /^.*(?:Unexpected failure|Uncaught|Unhandled|\w+Warning:|panic).*$/m

const drive = async (plan: Plan, uncors: Uncors, steady: Target, shaky: Target) => {
  const { port, pid, cwd } = uncors
  const schedule = scheduleOf(plan.only)
  const kinds: Record<string, number> = {}
  const failures: Record<string, number> = {}
  const problems: string[] = []
  const samples: Memory[] = []
  let [sent, failed, reloads, isOver] = [0, 0, 0, false]

  const report = (kind: string, what: string) => {
    failures[kind] = (failures[kind] ?? 0) + 1
    if (failures[kind] <= EXAMPLES_PER_KIND) problems.push(`${kind}: ${what}`)
    if (++failed >= MAX_FAILURES) isOver = true
  }
  uncors.exited.then(({ code, signal, stderr }) => {
    if (!isOver) report('crash', `uncors exited with ${signal ?? code}: ${stderr.slice(-2000)}`)
    isOver = true
  })

  const work = async () => {
    const { ask, close } = createClient(port)
    while (sent < plan.requests && !isOver) {
      const id = sent++
      const kind = schedule[id % schedule.length]
      kinds[kind] = (kinds[kind] ?? 0) + 1
      await KINDS[kind]
        [1]({ id, port, ask, shaky })
        .catch(({ message }) => report(kind, `request ${id} ${message}`))
    }
    await close()
  }

  const probe = createClient(port)
  const read = async (path: string) => `${(await probe.ask({ path })).body}`
  const sample = async () => {
    samples.push(JSON.parse(await read('/__uncors/metrics')).process.memory)
  }
  const reload = async () => {
    const draft = join(cwd, 'draft')
    writeFileSync(draft, JSON.stringify(configFor(++reloads, steady.url, shaky.url)))
    renameSync(draft, join(cwd, '.uncors.yaml'))
    const isServed = await until(async () => isOver || (await read('/version')) === `${reloads}`)
    if (!isServed) throw new Error(`version ${reloads} of the config was never served`)
  }
  const repeat = async (name: string, pause: number, action: () => Promise<void>) => {
    do {
      await sleep(pause)
      await action().catch(({ message }) => report(name, message))
    } while (sent < plan.requests && !isOver)
  }

  const before = descriptorsOf(pid)
  const streams = holdStreams(port, report)
  await streams.open(plan.streams)
  const start = performance.now()
  const { upsetMs = 2000 } = plan
  const [seconds] = await Promise.all([
    Promise.all(Array.from({ length: plan.connections }, work)).then(
      () => (performance.now() - start) / 1000,
    ),
    repeat('restart', upsetMs, shaky.restart),
    repeat('reload', upsetMs, reload),
    repeat('metrics', SAMPLE_MS, sample),
  ])
  await streams.checkAlive()
  streams.close()
  await probe.close()

  // Only idle connections are closed, so one that uncors forgot in mid-request still counts.
  const isSettled = await until(() => {
    for (const target of [steady, shaky]) target.closeIdle()
    return (descriptorsOf(pid) ?? 0) <= (before ?? 0) + SPARE_DESCRIPTORS
  }, SETTLE_MS)
  const descriptors = before ? `${before} ${descriptorsOf(pid)}` : 'not measured'
  if (!isSettled) report('descriptors', `before and after: ${descriptors}`)
  const crash = CRASH.exec(uncors.output())
  if (crash) report('log', crash[0])
  isOver = true

  const memory = judgeMemory(samples, sent)
  const figures = {
    requests: sent,
    seconds: Math.round(seconds),
    failures: failed ? JSON.stringify(failures) : 0,
    reloads,
    restarts: shaky.restarts,
    'stream messages': streams.messages(),
    'descriptors, before and after': descriptors,
    ...memory.figures,
  }
  return { figures, kinds, problems: [...problems, ...memory.problems] }
}

/** Runs the real command under the plan's load. It passed if `problems` is empty. */
export const soak = async (plan: Plan) => {
  const [steady, shaky] = [await startTarget(), await startTarget()]
  try {
    const config = configFor(0, steady.url, shaky.url)
    const uncors = await startUncors({ runtime: plan.runtime, config, files: FILES })
    return await drive(plan, uncors, steady, shaky).finally(() => uncors.stop())
  } finally {
    steady.stop()
    shaky.stop()
  }
}
