import { UncorsError } from '../errors.ts'
import { printable } from '../utils/text.ts'
import { ConfigError, formatProblem } from './problem.ts'
import type { ConfigSource } from './source.ts'

const inFileOrder = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true })

/** Runs `load`. If it finds mistakes in the config, the error gives each one's place in `source`. */
export const reportingTo = async <T>(
  source: ConfigSource,
  load: () => T | Promise<T>,
): Promise<T> => {
  try {
    return await load()
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error
    const lines = error.problems.map((problem) =>
      printable(`${source.locate(problem)}: ${formatProblem(problem)}`),
    )
    throw new UncorsError('invalid-config', lines.sort(inFileOrder).join('\n'), { cause: error })
  }
}
