import { list, section, text } from '../config/fields.ts'

export const cachedPaths = list(text)

export const cacheConfig = section({})
