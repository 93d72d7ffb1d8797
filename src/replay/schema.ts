import { filePath, section } from '../config/fields.ts'

export const replaySource = section({ file: filePath })
