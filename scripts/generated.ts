import { fakePage } from './fake-page.ts'
import { configJsonSchema, type JsonSchema } from './json-schema.ts'

const variantsOf = (schema: JsonSchema): JsonSchema[] =>
  schema.anyOf ? (schema.anyOf as JsonSchema[]).flatMap(variantsOf) : [schema]

const formatDefault = (value: unknown): string =>
  value === undefined || /^(?:\{\}|\[\])$/.test(JSON.stringify(value)) ? '' : `\`${value}\``

const optionRows = (schema: JsonSchema, prefix: string): string[] =>
  variantsOf(schema).flatMap((variant) => {
    if (variant.items) return optionRows(variant.items as JsonSchema, `${prefix}[]`)
    const properties = Object.entries(variant.properties ?? {}) as [string, JsonSchema][]
    return properties.flatMap(([name, property]) => {
      const key = prefix ? `${prefix}.${name}` : name
      const fallback = variant.required?.includes(name)
        ? 'required'
        : formatDefault(property.default)
      const row = `| \`${key}\` | ${fallback} | ${property.description} |`
      return [row, ...optionRows(property, key)]
    })
  })

const optionsPage = (schema: JsonSchema): string => {
  const inMapping = '| `mappings[].'
  const rows = optionRows(schema, '')
  const table = (lines: string[]): string =>
    ['| Key | Default | Effect |', '|---|---|---|', ...lines].join('\n')
  return `# Config keys

Generated from the schema by \`npm run schema\`. [Config](config.md) explains the file itself.

## Top level

${table(rows.filter((row) => !row.startsWith(inMapping)))}

## In a mapping

${table(rows.filter((row) => row.startsWith(inMapping)).map((row) => row.replace(inMapping, '| `')))}
`
}

/** The content of each file that is made from the code, by its path. */
export const generatedFiles = (): Record<string, string> => {
  const schema = configJsonSchema()
  return {
    'schema.json': `${JSON.stringify(schema, null, 2)}\n`,
    'docs/options.md': optionsPage(schema),
    'docs/fake.md': fakePage(),
  }
}
