import { expect, test } from 'vitest'
import { useInspector, useTarget } from './inspecting.ts'

const inspect = async (rules) => {
  const target = await useTarget()
  const mappings = [{ from: 'http://localhost:0', to: target.url, ...rules }]
  const ui = await useInspector({ config: { mappings } })
  const missesOf = async (id) =>
    (await ui.json(`/requests/${id}`)).nearMisses.map(({ key, reason }) => `${key} ${reason}`)
  return { ...ui, missesOf }
}

test('a rule that matches is a near miss when another goes first', async () => {
  const ui = await inspect({
    mocks: [
      { path: '/users/me', response: { raw: 'me' } },
      { path: '/users/{id}', method: 'GET', response: { raw: 'any' } },
      { path: '/patched', response: { patch: { a: 1 } } },
    ],
    scripts: [
      { path: '/users/{name}', script: 'response:WriteString("{}")' },
      { path: '/patched', script: 'response:WriteString("{}")' },
    ],
  })
  expect((await ui.send('/users/me')).text).toBe('any')
  expect(await ui.missesOf(1)).toEqual([
    'mappings[0].mocks[0] /users/me: mocks[1] goes first',
    'mappings[0].scripts[0] /users/{name}: mocks[1] goes first',
  ])
  // The mock and the script both have a part in this answer.
  await ui.send('/patched')
  expect(await ui.missesOf(2)).toEqual([])
})

test('a mock is a near miss of the requests that came while it was off', async () => {
  const ui = await inspect({ mocks: [{ path: '/a', response: { raw: 'mock' } }] })
  const [{ id }] = ui.view.state.switches
  for (const isOn of [true, false, false, true]) {
    await ui.api(`/switches/${id}`, { method: 'PUT', body: JSON.stringify({ isOn }) })
    await ui.send('/a')
  }
  const off = ['mappings[0].mocks[0] /a: it was switched off']
  expect(await Promise.all([1, 2, 3, 4].map(ui.missesOf))).toEqual([[], off, off, []])
})
