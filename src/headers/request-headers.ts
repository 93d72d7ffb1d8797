import type { Feature } from '../stage.ts'

export const requestHeaders: Feature = () => undefined
