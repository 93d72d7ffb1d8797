import type { Feature } from '../stage.ts'

export const hooks: Feature = () => undefined
