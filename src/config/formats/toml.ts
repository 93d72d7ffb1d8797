import { parse, TomlError } from 'smol-toml'
import { UncorsError } from '../../errors.ts'
import { type ConfigSource, formatPosition } from '../source.ts'
import { searchedSource } from './search.ts'

export const readToml = (text: string, file: string): ConfigSource => {
  try {
    return searchedSource(parse(text), text, file)
  } catch (error) {
    if (!(error instanceof TomlError)) throw error
    // The further lines quote the file, secrets included.
    const [cause] = error.message.split('\n')
    throw new UncorsError('invalid-config', `${formatPosition(file, error)}: ${cause}`)
  }
}
