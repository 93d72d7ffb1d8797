import { reportingTo } from '../../src/config/report.ts'
import { Events } from '../../src/events.ts'
import { logExchanges } from '../../src/log/request-log.ts'
import { localHost } from '../node/host.ts'
import { startServer } from '../node/server.ts'
import { printSites, suggestHostsLine, warnOfExposure } from './announce.ts'
import type { ConfigFlags } from './flags.ts'
import { loadConfig } from './load.ts'
import { flush, hasColor, paint, print } from './terminal.ts'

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
  const { config, source, file, resolvePath } = await loadConfig(flags, portMappings)
  const events = new Events()
  const { debug, secrets } = config
  logExchanges(events, { write: print, debug, secrets, color: hasColor(process.stdout) })
  for (const warning of source.warnings ?? []) events.emit('notice', warning, 'warn')

  const host = localHost(process.env, resolvePath)
  const server = await reportingTo(source, () => startServer({ config, host, events }))
  onShutdown(() => server.stop(GRACE_MS))

  printSites(server.sites)
  warnOfExposure(server.sites, config, events)
  print(paint('dim', `Ready${file ? `, with ${file}` : ''}. Ctrl-C stops it.`))
  await flush()
  await suggestHostsLine(server.sites, events)
}
