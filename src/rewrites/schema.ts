import { list, section, text } from '../config/fields.ts'

export const rewriteList = list(section({ from: text, to: text }))
