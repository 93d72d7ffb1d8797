// Mixed traffic with faults, against the real command on each runtime. See docs/reliability.md.
import { parseArgs } from 'node:util'
import { soak } from './soak/run.ts'

const RUNTIMES = ['node', 'deno', 'bun'] as const

const { values } = parseArgs({
  options: {
    runtime: { type: 'string', multiple: true, default: [...RUNTIMES] },
    requests: { type: 'string', default: '1000000' },
    streams: { type: 'string', default: '1000' },
    connections: { type: 'string', default: '48' },
    only: { type: 'string', multiple: true },
  },
})

const count = (flag: 'requests' | 'streams' | 'connections') => {
  if (/^[1-9]\d*$/.test(values[flag])) return Number(values[flag])
  throw new Error(`--${flag} takes a whole number above 0, not "${values[flag]}"`)
}

const runtimes = values.runtime.map((name) => {
  const runtime = RUNTIMES.find((known) => known === name)
  if (!runtime) throw new Error(`--runtime takes ${RUNTIMES.join(', ')}, not "${name}"`)
  return runtime
})

for (const runtime of runtimes) {
  const { figures, kinds, problems } = await soak({
    runtime,
    requests: count('requests'),
    streams: count('streams'),
    connections: count('connections'),
    only: values.only,
  })
  console.log(`\n${runtime}: ${problems.length ? 'FAILED' : 'passed'}`)
  for (const [name, value] of Object.entries({ ...figures, ...kinds })) {
    console.log(`  ${name.padEnd(36)}${value}`)
  }
  for (const problem of problems) console.log(`  ! ${problem}`)
  if (problems.length) process.exitCode = 1
}
