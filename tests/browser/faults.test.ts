import { expect, test } from 'vitest'
import { startUncors } from '../support/uncors.ts'
import { openChrome } from './chrome.ts'

test('a page on another origin reads injected faults, and sees a reset as one', async (context) => {
  const faults = [
    { path: '/down', code: 503 },
    { path: '/reset', reset: true },
  ]
  const mappings = [
    { from: 'http://page.test:0', mocks: [{ path: '/', response: { raw: '<p>Page</p>' } }] },
    { from: 'http://api.test:0', faults },
  ]
  const { port, stop } = await startUncors({ config: { mappings } })
  context.onTestFinished(() => stop())
  const page = await openChrome(context)
  await page.goto(`http://page.test:${port}/`)

  const put = (path) =>
    page.evaluate(async (url) => {
      const answer = await fetch(url, { method: 'PUT' })
      const body = await answer.text().then(
        () => 'whole',
        () => 'broken',
      )
      return [answer.status, answer.headers.get('X-Uncors-Fault'), body]
    }, `http://api.test:${port}${path}`)
  expect(await put('/down')).toEqual([503, 'code', 'whole'])
  expect(await put('/reset')).toEqual([200, 'reset', 'broken'])
})
