import type { Feature } from '../stage.ts'

export const faults: Feature = () => undefined
