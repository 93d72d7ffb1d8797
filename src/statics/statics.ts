import type { Feature } from '../stage.ts'

export const statics: Feature = () => undefined
