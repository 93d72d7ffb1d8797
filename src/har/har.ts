import type { Feature } from '../stage.ts'

export const har: Feature = () => undefined
