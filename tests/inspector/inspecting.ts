import { createInterface } from 'node:readline'
import { onTestFinished } from 'vitest'
import { until, useReloading } from '../cli/reloading.ts'
import { open, type RequestOptions, request } from '../support/client.ts'
import { startTarget } from '../support/target.ts'
import type { Launch } from '../support/uncors.ts'

export const useTarget = async (...args: Parameters<typeof startTarget>) => {
  const target = await startTarget(...args)
  onTestFinished(target.stop)
  return target
}

/** The real command with its inspector, and a viewer that follows the event stream. */
export const useInspector = async (launch: Launch) => {
  const uncors = await useReloading({ args: ['--ui', '0'], ...launch })
  const [, base, token] = await uncors.waitFor(/Inspector: (\S+)\/#token=(\w+)/)
  const auth = { Authorization: `Bearer ${token}` }
  const api = (path: string, options: RequestOptions = {}) =>
    request(`${base}/api${path}`, { ...options, headers: { ...auth, ...options.headers } })

  const view = { rows: new Map(), state: undefined, firstId: 0, text: '' }
  const stream = await open(`${base}/api/events`, { headers: auth })
  createInterface({ input: stream })
    .on('error', () => {})
    .on('line', (line) => {
      if (!line) return
      const { rows, ...rest } = JSON.parse(line.slice('data: '.length))
      for (const row of rows) view.rows.set(row.id, row)
      Object.assign(view, rest, { text: view.text + line })
    })
  await until(() => view.state.sites)

  return {
    ...uncors,
    base,
    token,
    auth,
    view,
    api,
    json: async (path: string, options?: RequestOptions) => (await api(path, options)).json(),
    send: (path: string, options?: RequestOptions) => request(uncors.urls[0] + path, options),
  }
}
