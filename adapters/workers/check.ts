import type { Env } from '../../src/config/env.ts'
import { parseConfig } from '../../src/config/parse.ts'
import { ConfigError, formatProblem, type Problem } from '../../src/config/problem.ts'
import { reportingTo } from '../../src/config/report.ts'
import type { Config } from '../../src/config/schema.ts'
import type { ConfigSource } from '../../src/config/source.ts'
import { printable } from '../../src/utils/text.ts'
import { collisions, ignoredKeys, refusedKeys } from './limits.ts'

// A Worker's variables exist only when it runs. The build checks what it can without them, and the
// Worker checks again with them.

const isUnsetVariable = ({ message }: Problem): boolean =>
  /^the environment variable \S* is not set/.test(message)

/** Gives every variable a value that passes for a host, a path or a credential. */
const STAND_INS: Env = new Proxy({}, { get: (_, name) => `env-${String(name)}` })

const tryParse = (data: unknown, env: Env): { config?: Config; problems: Problem[] } => {
  try {
    return { config: parseConfig(data, env), problems: [] }
  } catch (error) {
    if (error instanceof ConfigError) return { problems: error.problems }
    throw error
  }
}

/** Throws the config's mistakes and what Workers refuse, each with its place. Returns warnings. */
export const checkForWorkers = (source: ConfigSource): Promise<string[]> =>
  reportingTo(source, () => {
    const mistakes = tryParse(source.data, {}).problems.filter((each) => !isUnsetVariable(each))
    if (mistakes.length > 0) throw new ConfigError(mistakes)

    const { config } = tryParse(source.data, STAND_INS)
    if (!config) return ['The checks for Workers need variables, so they wait until it runs.']
    if (config.mappings.length === 0) {
      throw new ConfigError([{ path: ['mappings'], message: 'a Worker needs at least one' }])
    }
    const refused = refusedKeys(config)
    if (refused.length > 0) throw new ConfigError(refused)
    return [...ignoredKeys(config), ...collisions(config)].map((problem) =>
      printable(`${source.locate(problem)}: ${formatProblem(problem)}`),
    )
  })
