import type { Feature } from '../stage.ts'

export const replay: Feature = () => undefined
