import type { UserConfig } from './config/schema.ts'

export type { RequestHook, ResponseHook } from './hooks/schema.ts'
export type { UserConfig }

/**
 * Gives a JS or TS config its types. It returns the config as it is.
 *
 * @example
 * ```ts
 * import { defineConfig } from 'uncors-edge'
 *
 * export default defineConfig({
 *   mappings: [
 *     {
 *       from: 'http://localhost:3000',
 *       to: 'https://api.example.com',
 *       hooks: {
 *         request: (request) => request.headers.set('X-Request-Id', crypto.randomUUID()),
 *       },
 *     },
 *   ],
 * })
 * ```
 */
export const defineConfig = (config: UserConfig): UserConfig => config
