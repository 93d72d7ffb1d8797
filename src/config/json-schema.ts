import * as z from 'zod'
import { shorthands } from './fields.ts'
import { configSchema } from './schema.ts'

export type JsonSchema = z.core.JSONSchema.JSONSchema

/** What an editor should accept: the long forms and the short ones. */
const toJsonSchema = (schema: z.ZodType): JsonSchema => {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => {
      const short = shorthands.get(zodSchema)?.short as z.ZodType | undefined
      if (!short) return
      const { description, default: fallback, ...long } = jsonSchema
      for (const key of Object.keys(long)) delete jsonSchema[key]
      jsonSchema.anyOf = [long, toJsonSchema(short)]
    },
  })
  return json
}

export const configJsonSchema = (): JsonSchema => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'uncors config',
  ...toJsonSchema(configSchema),
  patternProperties: { '^(x-|\\$schema$)': {} },
})
