import { existsSync } from 'node:fs'
import { readFile, stat } from 'node:fs/promises'
import { resolve } from 'node:path'
import { readConfigText } from '../../src/config/formats/index.ts'
import { searchedSource } from '../../src/config/formats/search.ts'
import type { ConfigSource } from '../../src/config/source.ts'
import { messageOf, UncorsError } from '../../src/errors.ts'
import { decodeText } from '../../src/utils/decode.ts'
import { fileCause } from './file-error.ts'
import { pathsFrom } from './paths.ts'

const MAX_CONFIG_BYTES = 16 * 1024 * 1024

export const USUAL_FILES = [
  '.uncors.yaml',
  '.uncors.yml',
  'uncors.config.ts',
  'uncors.config.js',
  'uncors.config.mjs',
]

export const findConfigFile = (): string | undefined =>
  USUAL_FILES.find((file) => existsSync(pathsFrom('.')(file)))

export const isModule = (file: string): boolean => /\.[cm]?[jt]s$/.test(file)

const readBytes = async (path: string, file: string): Promise<Uint8Array> => {
  try {
    if ((await stat(path)).size > MAX_CONFIG_BYTES) throw new Error('it is larger than 16 MiB')
    return await readFile(path)
  } catch (cause) {
    const message = `Cannot read the config file ${file}: ${fileCause(cause)}.`
    throw new UncorsError('unreadable-file', message, { value: file, cause })
  }
}

/** jiti runs TypeScript and either module format on Node 20 too, and afresh on each load. */
const readModule = async (text: string, path: string, file: string): Promise<ConfigSource> => {
  const { createJiti } = await import('jiti')
  const jiti = createJiti(path, { moduleCache: false, fsCache: false, tryNative: false })
  try {
    const exports = await jiti.evalModule(text, {
      filename: path,
      async: true,
      forceTranspile: true,
    })
    return searchedSource(await ((exports as { default?: unknown }).default ?? exports), text, file)
  } catch (cause) {
    const trace = `${messageOf(cause)}\n${(cause as Error)?.stack}`
    const position = /^:\d+:\d+/.exec(trace.split(path)[1] ?? '')?.[0] ?? ''
    const [message] = messageOf(cause).split('\n')
    throw new UncorsError('invalid-config', `${file}${position}: ${message?.trim()}`, { cause })
  }
}

export const readConfigFile = async (file: string): Promise<ConfigSource> => {
  const path = resolve(pathsFrom('.')(file))
  const bytes = await readBytes(path, file)
  return isModule(file)
    ? readModule(decodeText(bytes).text, path, file)
    : readConfigText(bytes, file)
}
