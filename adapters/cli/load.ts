import { dirname, resolve } from 'node:path'
import { parseConfig } from '../../src/config/parse.ts'
import { reportingTo } from '../../src/config/report.ts'
import type { Config } from '../../src/config/schema.ts'
import type { ConfigSource } from '../../src/config/source.ts'
import { UncorsError } from '../../src/errors.ts'
import { findConfigFile, readConfigFile } from '../node/config-file.ts'
import type { Inputs } from '../node/inputs.ts'
import { pathsFrom, type ResolvePath } from '../node/paths.ts'
import { applyFlags, type ConfigFlags } from './flags.ts'

export interface Loaded {
  config: Config
  source: ConfigSource
  file?: string
  resolvePath: ResolvePath
}

const NO_FILE: ConfigSource = { data: {}, locate: () => 'command line' }

const fromShell = pathsFrom('.')

/** The config that a command line stands for. */
export const loadConfig = async (
  flags: ConfigFlags,
  portMappings: string[],
  inputs?: Inputs,
): Promise<Loaded> => {
  const hasMappings = Boolean(flags.from || flags.to || portMappings.length > 0)
  const file = flags.config ?? flags.conffile ?? (hasMappings ? undefined : findConfigFile())
  // A path typed in the shell starts there, not at the config file.
  const certFile = flags.certFile && fromShell(flags.certFile)
  const keyFile = flags.keyFile && fromShell(flags.keyFile)
  const source = applyFlags(
    file === undefined ? NO_FILE : await readConfigFile(file, inputs),
    { ...flags, certFile, keyFile },
    portMappings,
  )
  const config = await reportingTo(source, () => parseConfig(source.data, process.env))
  if (config.mappings.length === 0) {
    const remedy = file
      ? `Add one under "mappings" in ${file}.`
      : 'Run `uncors -f http://localhost:3000 -t https://api.example.com`, or `uncors init` for a config file.'
    throw new UncorsError('invalid-config', `There is no mapping to serve. ${remedy}`)
  }
  const resolvePath = pathsFrom(file ? dirname(fromShell(file)) : resolve())
  return { config, source, file, resolvePath }
}
