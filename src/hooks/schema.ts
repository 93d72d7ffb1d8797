import { section } from '../config/fields.ts'

export const hookSet = section({})
