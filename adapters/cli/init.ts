import { writeFile } from 'node:fs/promises'
import { UncorsError } from '../../src/errors.ts'
import { findConfigFile } from '../node/config-file.ts'
import { codeOf, fileCause } from '../node/file-error.ts'
import { pathsFrom } from '../node/paths.ts'
import type { ConfigFlags } from './flags.ts'
import { print } from './terminal.ts'

const STARTER = `# yaml-language-server: $schema=./node_modules/uncors-edge/schema.json

mappings:
  # Your page calls "from"; uncors passes each request to "to", and fixes CORS and cookies.
  - from: http://localhost:3000
    to: https://api.example.com

    # For a target whose certificate comes from a private authority:
    # upstream:
    #   ca: ./company-ca.pem

  # The short form, here over HTTPS. Run \`uncors trust\` once, so that browsers accept it.
  # - https://api.localhost:3443: https://api.example.com

  # One mapping for many hosts:
  # - http://{branch}.localhost:3000: https://{branch}.preview.example.com

# Pages on localhost, *.localhost and *.test are trusted. Name any others:
# allowed-origins:
#   - https://*.example.com
`

const alreadyThere = (file: string): UncorsError =>
  new UncorsError('invalid-config', `${file} exists already. Edit it, or move it away first.`, {
    value: file,
  })

export const init = async (flags: ConfigFlags): Promise<void> => {
  const named = flags.config ?? flags.conffile
  const existing = !named && findConfigFile()
  if (existing) throw alreadyThere(existing)
  const file = named ?? '.uncors.yaml'
  if (!/\.ya?ml$/.test(file)) {
    const message = `The starter config is YAML. Give ${file} a name that ends in .yaml.`
    throw new UncorsError('invalid-config', message, { value: file })
  }
  try {
    await writeFile(pathsFrom('.')(file), STARTER, { flag: 'wx' })
  } catch (cause) {
    if (codeOf(cause) === 'EEXIST') throw alreadyThere(file)
    const message = `Cannot write ${file}: ${fileCause(cause)}.`
    throw new UncorsError('unreadable-file', message, { value: file, cause })
  }
  print(`Wrote ${file}. Put your API's URL in "to", then run uncors${named ? ` -c ${named}` : ''}.`)
}
