import type { Feature } from '../stage.ts'

export const tokenExchange: Feature = () => undefined
