import { type Document, isAlias, isCollection, isNode, isPair } from 'yaml'
import { MAX_DEPTH } from '../source.ts'

/** With aliases expanded. */
const MAX_VALUES = 1_000_000

export const TOO_DEEP = `nested deeper than ${MAX_DEPTH} levels`

export type Fail = (offset: number | undefined, message: string) => never

/** Measures the document as if expanded, without expanding it, so an alias bomb costs nothing. */
export const refuseOversize = (document: Document, fail: Fail): void => {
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
    if (level + extent.depth > MAX_DEPTH) fail(offset, TOO_DEEP)
    if (extent.size > MAX_VALUES)
      fail(offset, `more than ${MAX_VALUES} values, with aliases expanded`)
    if (node.anchor) anchors.set(node.anchor, extent)
    return extent
  }
  measure(document.contents, 0)
}
