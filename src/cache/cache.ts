import type { Feature } from '../stage.ts'

export const cache: Feature = () => undefined
