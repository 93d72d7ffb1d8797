import type { Feature } from '../stage.ts'

export const gatewayGuard: Feature = () => undefined
