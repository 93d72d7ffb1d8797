import { expect, test } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { makeFolder } from '../support/folder.ts'
import { startTarget } from '../support/target.ts'
import { startUncors } from '../support/uncors.ts'
import { openChrome } from './chrome.ts'

const COOKIES = {
  '/login': 'by-redirect=1; HttpOnly',
  '/refresh': 'by-fetch=1; HttpOnly',
  '/logout': ['by-redirect=; Max-Age=0', 'by-fetch=; Expires=Thu, 01 Jan 1970 00:00:00 GMT'],
}

test('a page on another site clears cookies, also one that a navigation set', async (context) => {
  const site = await startTarget((_, response) => response.end('<!doctype html>'))
  const home = `http://localhost:${site.port}/`
  const target = await startTarget(({ url, headers }, response) => {
    response.setHeader('Set-Cookie', COOKIES[url] ?? [])
    if (url === '/login') response.writeHead(302, { Location: home })
    response.end(headers.cookie)
  })
  const { ca, issue } = await makeAuthority()
  const { cert, key } = await issue()
  const folder = makeFolder({ 'ca.pem': ca })
  const proxy = await startUncors({
    config: {
      'cert-file': 'cert.pem',
      'key-file': 'key.pem',
      mappings: [{ from: 'https://localhost:0', to: target.url }],
    },
    files: { 'cert.pem': cert, 'key.pem': key },
  })
  context.onTestFinished(async () => {
    await Promise.all([proxy.stop(), target.stop(), site.stop(), folder.remove()])
  })
  const page = await openChrome(context, [`${folder.path}/ca.pem`])
  const { origin } = new URL(proxy.urls[0])
  const call = (path) =>
    page.evaluate(
      async (url) => (await fetch(url, { credentials: 'include' })).text(),
      origin + path,
    )

  // Only a browser that allows third-party cookies sends the navigation's cookie for the page.
  await page.goto('chrome://settings/cookies')
  await page.evaluate("chrome.settingsPrivate.setPref('profile.cookie_controls_mode', 0)")
  await page.goto(home)
  await Promise.all([
    page.waitForEvent('load'),
    page.evaluate((url) => location.assign(url), `${origin}/login`),
  ])
  await call('/refresh')
  expect((await call('/me')).split('; ').sort()).toEqual(['by-fetch=1', 'by-redirect=1'])

  await call('/logout')
  expect(await call('/me')).toBe('')
})
