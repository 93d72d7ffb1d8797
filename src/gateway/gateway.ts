import type { Feature } from '../stage.ts'

export const gateway: Feature = () => undefined
