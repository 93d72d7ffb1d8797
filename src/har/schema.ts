import { section, text } from '../config/fields.ts'

export const recording = section({ file: text })
