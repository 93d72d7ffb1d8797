import { bodyFor, SMALL } from './target.ts'

/** How many mocks, and how many static files. */
export const VARIANTS = 50

const variants = Array.from({ length: VARIANTS }, (_, i) => i)

export const FILES = Object.fromEntries(
  variants.map((i) => [`site/${i}.txt`, bodyFor(`file ${i}`, SMALL).toString()]),
)

/** Each version differs in an upstream setting, so that a reload also replaces the connection pool. */
export const configFor = (version: number, steady: string, shaky: string) => ({
  // Less than the cached answers need, so that entries keep being evicted.
  'cache-config': { 'max-size': '1MiB' },
  mappings: [
    {
      from: 'http://steady.localhost:0',
      to: steady,
      upstream: { timeout: `${300 + version}s` },
      cache: ['/cached/*'],
      statics: [{ path: '/static', dir: './site' }],
      mocks: [
        { path: '/version', response: { code: 200, raw: `${version}` } },
        ...variants.map((i) => ({ path: `/mock/${i}`, response: { code: 200, raw: `mock ${i}` } })),
      ],
      scripts: [
        { path: '/script/{id}', script: 'response:Write(request.path_params.id .. request.body)' },
      ],
    },
    { from: 'http://shaky.localhost:0', to: shaky },
    { from: 'http://impatient.localhost:0', to: steady, upstream: { timeout: '100ms' } },
  ],
})
