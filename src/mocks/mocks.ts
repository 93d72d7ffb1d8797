import type { Feature } from '../stage.ts'

export const mocks: Feature = () => undefined
