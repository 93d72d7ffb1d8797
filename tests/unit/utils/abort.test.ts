import { getEventListeners } from 'node:events'
import { expect, it } from 'vitest'
import { onAbort } from '../../../src/utils/abort.ts'

it('calls those who still listen, through one listener on the signal', () => {
  const controller = new AbortController()
  const called = []
  const stops = ['a', 'b', 'c'].map((name) => onAbort(controller.signal, () => called.push(name)))
  stops[1]()
  stops[1]()
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1)
  controller.abort()
  expect(called).toEqual(['a', 'c'])
})
