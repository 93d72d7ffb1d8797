import type { Feature } from '../stage.ts'

export const responseHeaders: Feature = () => undefined
