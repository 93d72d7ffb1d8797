import { expect, it } from 'vitest'
import { HeaderList } from '../../../src/http/header-list.ts'

const sample = () => new HeaderList(['X-A', '1', 'Cookie', 'a=1', 'x-a', '2', 'cookie', 'b=2'])

it('joins repeated lines, cookies with their own separator', () => {
  expect(sample().get('x-a')).toBe('1, 2')
  expect(sample().get('cookie')).toBe('a=1; b=2')
  expect(sample().get('x-b')).toBeUndefined()
})

it('sets a value in the place and spelling of the first line', () => {
  const headers = sample()
  headers.set('X-a', '3')
  expect(headers.flat).toEqual(['X-A', '3', 'Cookie', 'a=1', 'cookie', 'b=2'])
})

it('updates and drops neighbouring lines', () => {
  const headers = new HeaderList(['A', '1', 'A', '2', 'A', '3'])
  headers.update('a', (value) => (value === '3' ? 'three' : undefined))
  expect([...headers]).toEqual([['A', 'three']])
})

it('leaves the original alone when a copy changes', () => {
  const headers = sample()
  headers.clone().delete('x-a')
  expect(headers).toEqual(sample())
})
