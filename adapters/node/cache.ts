import type { Host } from '../../src/host.ts'

export const cache: Host['cache'] = undefined
