import { reportingTo } from '../../src/config/report.ts'
import { createEngine } from '../../src/engine.ts'
import { Events } from '../../src/events.ts'
import { logExchanges } from '../../src/log/request-log.ts'
import { localHost } from '../node/host.ts'
import type { ConfigFlags } from './flags.ts'
import { loadConfig } from './load.ts'
import { hasColor, print } from './terminal.ts'

/** Does all that serving does before it opens a port, so it finds the same mistakes. */
export const check = async (portMappings: string[], flags: ConfigFlags): Promise<void> => {
  const { config, source, file, resolvePath } = await loadConfig(flags, portMappings)
  const events = new Events()
  logExchanges(events, { write: print, secrets: config.secrets, color: hasColor(process.stdout) })
  for (const warning of source.warnings ?? []) events.emit('notice', warning, 'warn')

  const host = localHost(process.env, resolvePath)
  try {
    await reportingTo(source, () => createEngine({ config, host, events }))
  } finally {
    await host.close()
  }
  const { length } = config.mappings
  print(`${file ?? 'The command line'} is valid: ${length} mapping${length === 1 ? '' : 's'}.`)
}
