import { decodeText } from '../../utils/decode.ts'
import { type ConfigSource, formatPosition, positionAt } from '../source.ts'
import { readYaml } from './yaml.ts'

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\/|\t/g

/** JSON is YAML once its comments are gone. Blanking them keeps every position. */
const blankComments = (json: string): string =>
  json.replace(STRING_OR_COMMENT, (match) => (match[0] === '"' ? match : match.replace(/./g, ' ')))

/** Text copied from a web page is often indented with no-break spaces. */
const plainIndents = (text: string): string =>
  text.replace(/^[ \u00a0]+(?:-\u00a0)?/gm, (indent) => indent.replaceAll('\u00a0', ' '))

const isToml = (text: string, file: string): boolean =>
  /\.toml$/i.test(file) || (!/\.(?:ya?ml|jsonc?)$/i.test(file) && /^[\w-]+\s*=/m.test(text))

const isJson = (text: string, file: string): boolean =>
  /\.jsonc?$/i.test(file) || /^\s*\{\s*(?:"|\/[/*])/.test(text)

/** Reads YAML, JSON with comments, or TOML, in whichever encoding and line ends it was saved. */
export const readConfigText = async (bytes: Uint8Array, file: string): Promise<ConfigSource> => {
  const decoded = decodeText(bytes)
  const text = plainIndents(decoded.text.replace(/\r*\n|\r/g, '\n'))
  const source = isToml(text, file)
    ? (await import('./toml.ts')).readToml(text, file)
    : readYaml(isJson(text, file) ? blankComments(text) : text, file)
  if (!decoded.isGuess) return source
  const place = formatPosition(file, positionAt(text, text.search(/[\u0080-\uffff]/)))
  return {
    ...source,
    warnings: [`${place}: not UTF-8, so read as Windows-1252. Save it as UTF-8.`],
  }
}
