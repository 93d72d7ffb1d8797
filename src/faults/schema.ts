import { list, section } from '../config/fields.ts'

export const faultList = list(section({}))
