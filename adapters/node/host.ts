import type { Env } from '../../src/config/env.ts'
import type { Host } from '../../src/host.ts'
import { decoder } from './decoder.ts'
import { localFiles } from './files.ts'
import { lua } from './lua.ts'
import type { ResolvePath } from './paths.ts'
import { createTransports } from './transport/index.ts'

export interface LocalHost extends Host {
  resolvePath: ResolvePath
  close(): Promise<void>
}

/** The outside world on Node, Deno and Bun. */
export const localHost = (env: Env, resolvePath: ResolvePath): LocalHost => ({
  ...createTransports({ env, resolvePath }),
  files: localFiles(resolvePath),
  decoder,
  lua,
  env,
  resolvePath,
})
