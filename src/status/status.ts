import type { Feature } from '../stage.ts'

export const status: Feature = () => undefined
