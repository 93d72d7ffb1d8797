import type { Feature } from '../stage.ts'

export const responseBody: Feature = () => undefined
