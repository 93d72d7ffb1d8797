import { reportingTo } from '../../src/config/report.ts'
import { Events } from '../../src/events.ts'
import { printable } from '../../src/utils/text.ts'
import { localHost } from '../node/host.ts'
import type { Inputs } from '../node/inputs.ts'
import { startServer } from '../node/server.ts'
import { exposureWarnings, printSites, suggestHostsLine } from './announce.ts'
import type { ConfigFlags } from './flags.ts'
import { loadConfig } from './load.ts'
import { startLog } from './log.ts'
import { createReloader } from './reload.ts'
import { flush, paint } from './terminal.ts'

const GRACE_MS = 500
const EXIT_DEADLINE_MS = 3000

const onShutdown = (stop: () => Promise<void>): void => {
  let isStopping = false
  const shutDown = async (): Promise<void> => {
    // One Ctrl-C arrives twice under npm, which passes on what the terminal has sent already.
    if (isStopping) return
    isStopping = true
    setTimeout(() => process.exit(1), EXIT_DEADLINE_MS)
    await stop()
    await flush()
    process.exit(0)
  }
  process.on('SIGINT', shutDown).on('SIGTERM', shutDown)
}

export const serve = async (portMappings: string[], flags: ConfigFlags): Promise<void> => {
  const inputs: Inputs = new Map()
  const { config, source, file, resolvePath } = await loadConfig(flags, portMappings, inputs)
  const events = new Events()
  const log = startLog(events, config, resolvePath)
  const openLog = await reportingTo(source, () => log.prepare(config))
  openLog()
  for (const warning of source.warnings ?? []) events.emit('notice', warning, 'warn')

  const host = localHost(process.env, resolvePath, { isServing: true })
  const server = await reportingTo(source, () => startServer({ config, host, events }))
  const reloader =
    file === undefined
      ? undefined
      : createReloader({
          file,
          load: (inputs) => loadConfig({ ...flags, config: file }, portMappings, inputs),
          config,
          server,
          events,
          log,
        })
  onShutdown(async () => {
    reloader?.stop()
    await server.stop(GRACE_MS)
    await log.close()
  })

  printSites(log, server.sites)
  for (const warning of exposureWarnings(server.sites, config))
    events.emit('notice', warning, 'warn')
  log.say(paint('dim', `Ready${file ? `, with ${printable(file)}` : ''}. Ctrl-C stops it.`))
  await flush()
  await Promise.all([reloader?.watch(inputs), suggestHostsLine(server.sites, events)])
}
