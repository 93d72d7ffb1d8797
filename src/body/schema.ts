import { section } from '../config/fields.ts'

export const bodyRules = section({})
