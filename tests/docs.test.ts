import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from './support/folder.ts'
import { load } from './unit/config/load.ts'

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
].filter((page) => page.endsWith('.md'))

const CODE_BLOCK = /^ *```(\w*).*\n([\s\S]*?)^ *```/gm

const textOf = (page: string) => readFileSync(resolve(ROOT, page), 'utf8')
const proseOf = (page: string) => textOf(page).replace(CODE_BLOCK, '')

/** As GitHub makes them from the headings. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  )

const standInEnv = (yaml: string) =>
  Object.fromEntries(
    [...yaml.matchAll(/\$\{env:(\w+)\}/g)].map(([, name = '']) => [
      name,
      name.endsWith('PORT') ? '3000' : 'stand-in.example.com',
    ]),
  )

const examples = PAGES.filter((page) => existsSync(join(ROOT, page))).flatMap((page) =>
  [...textOf(page).matchAll(CODE_BLOCK)]
    .filter(([, language]) => language === 'yaml' || language === 'yml')
    .map(({ 2: yaml = '', index }) => ({
      place: `${page}:${textOf(page).slice(0, index).split('\n').length}`,
      yaml,
    })),
)

test.each(examples)('the example at $place is a complete config', async ({ yaml }) => {
  const { mappings } = await load(yaml, 'example.yaml', standInEnv(yaml))
  expect(mappings).not.toEqual([])
})

test.each(PAGES)('the relative links of %s lead somewhere', (page) => {
  const broken = [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^\s)]+)|^\[.+\]: (\S+)/gm),
  ]
    .map(([, inline, reference]) => inline ?? reference ?? '')
    .filter((link) => !/^\w+:/.test(link))
    .filter((link) => {
      const [file, anchor] = link.split('#')
      const target = file ? join(ROOT, dirname(page), file) : join(ROOT, page)
      if (!existsSync(target)) return true
      return anchor && target.endsWith('.md') && !anchorsOf(target).includes(anchor)
    })
  expect(broken).toEqual([])
})
