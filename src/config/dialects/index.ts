import { isRecord } from '../../utils/record.ts'
import type { Problem } from '../problem.ts'
import { located, reportingTo } from '../report.ts'
import type { ConfigSource } from '../source.ts'
import { corsproxy } from './corsproxy.ts'
import type { Dialect } from './dialect.ts'
import { mockApi } from './mock-api.ts'
import { qorsproxy } from './qorsproxy.ts'

const DIALECTS: Dialect[] = [qorsproxy, corsproxy, mockApi]

const dialectOf = (data: unknown): Dialect | undefined =>
  isRecord(data) && !('mappings' in data)
    ? DIALECTS.find((dialect) => dialect.recognises(data))
    : undefined

/** Another tool's config in this tool's model. Any other data comes back as it is. */
export const translateDialect = (data: unknown): unknown =>
  dialectOf(data)?.translate(data as Record<string, unknown>).data ?? data

/** The same for a file, whose mistakes keep their places and key names. */
export const translateSource = async (source: ConfigSource): Promise<ConfigSource> => {
  const dialect = dialectOf(source.data)
  if (!dialect) return source
  const translation = await reportingTo(source, () =>
    dialect.translate(source.data as Record<string, unknown>),
  )
  const asWritten = (problem: Problem): Problem => ({
    ...problem,
    path: translation.originOf(problem.path),
    message: Object.entries(dialect.keyNames ?? {}).reduce(
      (message, [own, theirs]) => message.replaceAll(`"${own}"`, `"${theirs}"`),
      problem.message,
    ),
  })
  const warnings = (translation.warnings ?? []).map((warning) => located(source, warning))
  return {
    data: translation.data,
    dialect,
    asWritten,
    locate: (problem) => source.locate(asWritten(problem)),
    warnings: [...(source.warnings ?? []), ...warnings],
  }
}
