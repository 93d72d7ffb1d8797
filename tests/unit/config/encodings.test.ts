import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeText } from '../../../src/utils/decode.ts'
import { load, read } from './load.ts'

const TOKEN = 'é€: 日本\u00a0😀'
const SAMPLES = {
  yaml: `access-token: "${TOKEN}" # a\nmappings:\n  - from: 3000\n    to: https://example.com\n`,
  json: `{\n  "access-token": "${TOKEN}", // a\n  "mappings": [{ "3000": "https://example.com" }]\n}\n`,
  toml: `access-token = "${TOKEN}" # a\n[[mappings]]\nfrom = 3000\nto = "https://example.com"\n`,
}

const utf16 = (text: string) => Buffer.from(text, 'utf16le')
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0) ?? 0).buffer)

const SAVED: Record<string, (text: string) => string | Uint8Array> = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE with no mark': utf16,
  'UTF-16BE with no mark': (text) => utf16(text).swap16(),
  'UTF-32LE': (text) => utf32(`\ufeff${text}`),
  'UTF-32BE': (text) => utf32(`\ufeff${text}`).swap32(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'CRLF converted twice': (text) => text.replaceAll('\n', '\r\r\n'),
  'no-break spaces': (text) => text.replace(/ (?!日)/g, '\u00a0'),
  'a Markdown fence': (text) => `\`\`\`text\n${text}\`\`\`\n`,
}

for (const [format, text] of Object.entries(SAMPLES)) {
  test.each(Object.entries(SAVED))(`${format} loads the same with %s`, async (_, save) => {
    const config = await load(save(text), `c.${format}`)
    expect(config).toEqual(await load(SAMPLES.yaml))
    expect(config['access-token']).toBe(TOKEN)
    expect((await read(save(text), `c.${format}`)).warnings).toEqual([])
  })
}

test.each(Object.entries(SAVED))('a mistake keeps its place with %s', async (name, save) => {
  const line = name === 'a Markdown fence' ? 3 : 2
  await expect(load(save('proxy: ""\ndebug: 2\n'))).rejects.toThrow(`c.yaml:${line}:8: debug`)
})

test('keeps no-break spaces and fences that are part of a value', async () => {
  const { data } = await read('a:\u00a0b\u00a0c\u00a0\nd: |\n  e:\u00a0f\n  ```\n')
  expect(data).toEqual({ a: 'b\u00a0c', d: 'e:\u00a0f\n```\n' })
})

test('reads only the stray bytes as Windows-1252, and points at the first', async () => {
  const { data, warnings } = await read(
    Buffer.concat([Buffer.from('\ufeffa: é日😀\r\nb: é'), Buffer.from([0x80, 0xe9, 0x21])]),
  )
  expect(data).toEqual({ a: 'é日😀', b: 'é€é!' })
  expect(warnings).toEqual([expect.stringMatching(/^c.yaml:2:5: .*Windows-1252/)])
})

test('a stray byte changes none of the text around it', async () => {
  const text = fc.string({ unit: 'binary' }).map((value) => `text${value}`)
  await fc.assert(
    fc.property(text, text, fc.integer({ min: 0xa0, max: 0xff }), (before, after, byte) => {
      const bytes = Buffer.concat([Buffer.from(before), Buffer.from([byte]), Buffer.from(after)])
      expect(decodeText(bytes)).toEqual({
        text: before + String.fromCharCode(byte) + after,
        guessedAt: before.length,
      })
    }),
    { seed: 1 },
  )
})
