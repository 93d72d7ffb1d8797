import type { ConfigSource } from '../source.ts'
import { configText } from './text.ts'
import { readYaml } from './yaml.ts'

/**
 * The `//` of a URL without quotes starts no comment. What is never closed matches too, or each
 * opening after it would be followed to the end again.
 */
const STRING_OR_COMMENT =
  /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|'[^'\n]*'|(?<!\w:)\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\t/g

const isUnclosed = (comment: string): boolean => comment.startsWith('/*') && !comment.endsWith('*/')

/** JSON is YAML once its comments are gone. Blanking them keeps every position. */
const blankComments = (json: string): string =>
  json.replace(STRING_OR_COMMENT, (match) =>
    /^["']/.test(match) || isUnclosed(match) ? match : match.replace(/./g, ' '),
  )

const isToml = (text: string, file: string): boolean =>
  /\.toml$/i.test(file) || (!/\.(?:ya?ml|jsonc?)$/i.test(file) && /^[\w-]+\s*=/m.test(text))

const isJson = (text: string, file: string): boolean =>
  /\.jsonc?$/i.test(file) || /^\s*(?:\{\s*"|(?:\{\s*)?\/[/*])/.test(text)

/** Reads YAML, JSON with comments, or TOML. */
export const readConfigText = async (bytes: Uint8Array, file: string): Promise<ConfigSource> => {
  const { text, warnings } = configText(bytes, file)
  const source = isToml(text, file)
    ? (await import('./toml.ts')).readToml(text, file)
    : readYaml(isJson(text, file) ? blankComments(text) : text, file)
  return { ...source, warnings: [...warnings, ...(source.warnings ?? [])] }
}
