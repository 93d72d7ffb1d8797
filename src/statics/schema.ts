import { filePath, list, section, text } from '../config/fields.ts'

export const staticList = list(section({ path: text, dir: filePath }))
