import type { Dialect } from './dialect.ts'

export const mockApi: Dialect = {
  recognises: () => false,
  translate: (data) => ({ data, originOf: (path) => path }),
}
