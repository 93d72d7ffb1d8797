import { filePath, list, section, text } from '../config/fields.ts'

export const mockList = list(
  section({ path: text, response: section({ file: filePath.optional() }).prefault({}) }),
)
