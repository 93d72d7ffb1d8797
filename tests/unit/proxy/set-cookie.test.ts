import { expect, it } from 'vitest'
import { keepApart } from '../../../src/gateway/cookies.ts'
import { isSharedWith } from '../../../src/proxy/hop-cookies.ts'
import { hasExpired } from '../../../src/proxy/set-cookie.ts'

const PAST = 'Expires=Thu, 01 Jan 1970 00:00:00 GMT'
const FUTURE = 'Expires=Fri, 01 Jan 2100 00:00:00 GMT'

it.each([
  ['a=1', false],
  ['max-age=0', false],
  ['a=; Max-Age=0', true],
  ['a=; max-age = -1', true],
  [`a=; ${PAST}`, true],
  ['a=; expires=Thu, 01-Jan-1970 00:00:01 GMT', true],
  [`a=1; ${PAST}; Max-Age=60`, false],
  [`a=; ${PAST}; Max-Age=soon`, true],
  ['a=1; Max-Age=0.0', false],
  ['a=1; Max-Age=0; Max-Age=60', false],
  [`a=1; ${PAST}; ${FUTURE}`, false],
  [`a=; ${PAST}; Expires=never`, true],
  ['a=1; Expires=0', false],
])('"%s" deletes its cookie: %s', (line, expected) => {
  expect(hasExpired(line)).toBe(expected)
})

it('takes the last Domain that is not empty', () => {
  const isShared = (line) => isSharedWith(line, 'id.example.com', 'api.example.com')
  expect(isShared('a=1; Domain=example.com; Domain=id.example.com')).toBe(false)
  expect(isShared('a=1; Domain=id.example.com; Domain=example.com; Domain=')).toBe(true)
})

it('gives a cookie in the gateway the default path if its last Path is invalid', () => {
  const line = keepApart('a=1; Path=/; Path=x', new URL('https://example.com/shop/cart'))
  expect(line).toMatch(/; Path=\/https:\/\/example\.com\/shop$/)
})
