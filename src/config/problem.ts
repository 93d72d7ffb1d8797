import { UncorsError } from '../errors.ts'

export type KeyPath = (string | number)[]

/** One mistake in a config. */
export interface Problem {
  path: KeyPath
  message: string
  /** Whether the key itself is at fault rather than its value. */
  isKey?: boolean
}

const formatPath = (path: KeyPath): string =>
  path.map((key, i) => (typeof key === 'number' ? `[${key}]` : i === 0 ? key : `.${key}`)).join('')

export const formatProblem = ({ path, message }: Problem): string =>
  path.length > 0 ? `${formatPath(path)}: ${message}` : message

export class ConfigError extends UncorsError {
  readonly problems: Problem[]

  constructor(problems: Problem[]) {
    super('invalid-config', problems.map(formatProblem).join('\n'))
    this.problems = problems
  }
}
