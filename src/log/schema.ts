import { section } from '../config/fields.ts'

export const logSettings = section({})
