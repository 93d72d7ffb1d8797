import type { Feature } from '../stage.ts'

export const followRedirects: Feature = () => undefined
