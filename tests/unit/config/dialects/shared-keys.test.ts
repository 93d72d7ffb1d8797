import { expect, test } from 'vitest'
import { translateDialect, translateSource } from '../../../../src/config/dialects/index.ts'
import { appFor } from '../../../support/app.ts'
import { mistakes, read, validate } from '../load.ts'

const FILES = [
  [
    { rules: [{ from: 'app.example.com', to: 'api.example.com' }] },
    '9292/https://api.example.com/a',
  ],
  [{ targets: ['8000=https://api.example.com'] }, '8000/a'],
  [{ forward: { hostname: 'https://api.example.com', headers: { 'X-Key': 'k' } } }, '3002/a'],
] as const

test.for(FILES)('%j takes access-token and allowed-origins', async ([file, rest]) => {
  const shared = { 'access-token': 'open-sesame', 'allowed-origins': ['https://app.example.com'] }
  const app = await appFor(translateDialect({ ...file, ...shared }) as object)
  const statusFor = async (origin, token) => {
    const headers = { Origin: origin, 'X-Uncors-Token': token }
    return (await app.fetch(`http://localhost:${rest}`, { headers })).status
  }
  expect(await statusFor('https://app.example.com', 'open-sesame')).toBe(200)
  expect(await statusFor('https://app.example.com', 'wrong')).toBe(401)
  expect(await statusFor('https://other.example.com', 'open-sesame')).toBe(403)
})

test.for(['rules', 'targets', 'routes'])('a blank token beside %s is a mistake', async (key) => {
  const source = await translateSource(await read(`${key}: []\naccess-token:\n`, 'other.yaml'))
  expect(source.warnings).toEqual([])
  expect(String(await mistakes((async () => validate(source))()))).toMatch(
    /other\.yaml:2:.*is empty/s,
  )
})
