import {
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml'
import { UncorsError } from '../../errors.ts'
import type { Problem } from '../problem.ts'
import { type ConfigSource, formatPosition, positionAt } from '../source.ts'

/** With aliases expanded. */
const MAX_VALUES = 1_000_000
const MAX_DEPTH = 200

const HINTS: Record<string, string> = {
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  MULTIPLE_DOCS: 'a config is one YAML document. Remove this "---"',
  DUPLICATE_KEY: 'this key stands twice. Remove one, or join the two',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put quotes around a value that holds ": "',
}

type Fail = (offset: number | undefined, message: string) => never

/** Measures the document as if expanded, without expanding it, so an alias bomb costs nothing. */
const refuseOversize = (document: Document, fail: Fail): void => {
  const anchors = new Map<string, { size: number; depth: number } | undefined>()
  const measure = (node: unknown, level: number): { size: number; depth: number } => {
    if (!isNode(node)) return { size: 1, depth: 0 }
    const offset = node.range?.[0]
    if (node.anchor) anchors.set(node.anchor, undefined)
    const extent = { size: 1, depth: 0 }
    if (isAlias(node)) {
      const known = anchors.get(node.source)
      const hint = 'Put quotes around a value that starts with *'
      if (!known) fail(offset, `*${node.source} names no finished anchor above it. ${hint}`)
      Object.assign(extent, known)
    }
    if (isCollection(node) && level <= MAX_DEPTH) {
      for (const child of node.items.flatMap((item) =>
        isPair(item) ? [item.key, item.value] : item,
      )) {
        const { size, depth } = measure(child, level + 1)
        extent.size += size
        extent.depth = Math.max(extent.depth, depth + 1)
      }
    }
    if (level + extent.depth > MAX_DEPTH) fail(offset, `nested deeper than ${MAX_DEPTH} levels`)
    if (extent.size > MAX_VALUES) fail(offset, `aliases expand to more than ${MAX_VALUES} values`)
    if (node.anchor) anchors.set(node.anchor, extent)
    return extent
  }
  measure(document.contents, 0)
}

/**
 * Where text is meant, `1.10` and `007` must not become 1.1 and 7. The schema reads numbers from
 * text too, so these stay text, except in the free JSON of a `patch`.
 */
const keepSpelling = (document: Document): void =>
  visit(document, {
    Pair: (_, { key }) => (isScalar(key) && key.value === 'patch' ? visit.SKIP : undefined),
    Scalar: (_, node) => {
      const isTyped = typeof node.value === 'number' || typeof node.value === 'boolean'
      if (isTyped && node.source !== undefined && String(node.value) !== node.source) {
        node.value = node.source
      }
    },
  })

/** The node at fault, or the nearest one above it where the file uses a shorter form. */
const nodeAt = (document: Document, { path, isKey }: Problem): Node | undefined => {
  const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node)
  const pairOf = (node: unknown, key: string | number): Pair | undefined => {
    if (isSeq(node)) return node.items.map((item) => pairOf(resolve(item), key)).find(Boolean)
    if (!isMap(node)) return undefined
    if (typeof key === 'number') return undefined
    const named = (name: string): Pair | undefined =>
      node.items.find((pair) => isScalar(pair.key) && String(pair.key.source) === name)
    // The short form `FROM: TO` is one pair.
    const short = key === 'to' && node.items.length === 1 ? node.items[0] : undefined
    return named(key) ?? pairOf(resolve(named('<<')?.value), key) ?? short
  }

  let found: unknown = document.contents
  for (const [i, key] of path.entries()) {
    const parent = resolve(found)
    if (typeof key === 'number') {
      found = (isSeq(parent) && parent.items[key]) || found
      continue
    }
    const pair = pairOf(parent, key)
    if (!pair) break
    const isLast = i === path.length - 1
    found = isLast && (isKey || !isScalar(pair.value)) ? pair.key : (pair.value ?? pair.key)
  }
  return isNode(found) ? found : undefined
}

export const readYaml = (text: string, file: string): ConfigSource => {
  const at = (offset = 0): string => formatPosition(file, positionAt(text, offset))
  const fail: Fail = (offset, message) => {
    throw new UncorsError('invalid-config', `${at(offset)}: ${message}`)
  }
  const describe = ({ pos, code, message }: YAMLError): string =>
    `${at(pos[0])}: ${HINTS[code] ?? message}`

  const document = parseDocument(text, { merge: true, prettyErrors: false })
  // After the first slip in the syntax, the parser's further complaints are mostly its echoes.
  const errors = document.errors.filter(({ code }, i) => i === 0 || code === 'DUPLICATE_KEY')
  if (errors.length > 0) throw new UncorsError('invalid-config', errors.map(describe).join('\n'))
  refuseOversize(document, fail)
  keepSpelling(document)
  try {
    return {
      data: document.toJS({ maxAliasCount: -1 }),
      locate: (problem) => at(nodeAt(document, problem)?.range?.[0]),
    }
  } catch (error) {
    return fail(0, (error as Error).message)
  }
}
