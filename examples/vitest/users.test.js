import { createUncors } from 'uncors-edge'
import { startUncors } from 'uncors-edge/node'
import { expect, onTestFinished, test } from 'vitest'

const withUsers = (response) => ({
  mappings: [{ from: 'http://localhost:0', mocks: [{ path: '/users', response }] }],
})
const users = { code: 200, raw: '[{ "id": 1 }]' }

test('without a socket', async () => {
  const uncors = await createUncors(withUsers(users))

  const response = await uncors.fetch(new Request('http://localhost/users'))

  expect(await response.json()).toEqual([{ id: 1 }])
})

test('on a free port, with an outage half-way', async () => {
  const server = await startUncors(withUsers(users))
  onTestFinished(server.stop)
  const statuses = []
  server.subscribe(({ status }) => statuses.push(status))

  await fetch(`${server.url}/users`)
  await server.update(withUsers({ code: 503, raw: 'Down' }))
  await fetch(`${server.url}/users`)

  expect(statuses).toEqual([200, 503])
})
