export type { UserConfig } from './config/schema.ts'
