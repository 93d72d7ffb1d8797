import * as z from 'zod'
import { dictionary, headerName } from '../config/fields.ts'

export const headerRules = dictionary(headerName, z.unknown())
