import { expect, test } from 'vitest'
import { useInspector, useTarget } from './inspecting.ts'

test.for([
  ['text alone', 'a note'],
  ['a binary file', new Blob([Uint8Array.of(0xff, 0xfe)])],
])('masks the secret fields of a multipart form with %s', async ([, other]) => {
  const target = await useTarget()
  const ui = await useInspector({
    config: { mappings: [{ from: 'http://localhost:0', to: target.url }] },
  })
  const body = new FormData()
  body.set('user[password]', 'form-hush-1')
  body.set('name', 'in-plain-view')
  body.set('other', other)
  await (await fetch(ui.urls[0], { method: 'POST', body })).text()

  const sent = async (query) => {
    const { text, encoding } = (await ui.json(`/requests/1${query}`)).request.body
    return encoding ? atob(text) : text
  }
  expect(await sent('')).toMatch(/password\]"\r\n\r\n\*\*\*\r\n--.*in-plain-view/s)
  expect(await sent('?reveal')).toContain('form-hush-1')
  for (const path of ['/requests/1', '/requests/1/curl', '/requests/1/mock', '/har']) {
    expect((await ui.api(path)).text, path).not.toContain('form-hush-1')
  }
})
