import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { Ajv } from 'ajv'

const require = createRequire(import.meta.url)

const ajv = new Ajv({
  strict: false,
  formats: {
    uri: (text) => URL.canParse(text),
    'date-time': (text) => !Number.isNaN(Date.parse(text)),
    ipv4: true,
    ipv6: true,
  },
})
ajv.addMetaSchema(require('ajv/dist/refs/json-schema-draft-06.json'))
ajv.addSchema(Object.values(require('har-schema')))

/** The entries of a file. Throws unless it fits the published HAR 1.2 schema. */
export const readEntries = (path: string) => {
  const har = JSON.parse(readFileSync(path, 'utf8'))
  if (!ajv.validate('har.json', har)) throw new Error(ajv.errorsText())
  return har.log.entries
}
