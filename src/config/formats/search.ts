import { escapeRegExp } from '../../utils/text.ts'
import { type ConfigSource, formatPosition, positionAt } from '../source.ts'

const countBefore = (items: unknown, index: number, key: string): number =>
  Array.isArray(items)
    ? items.slice(0, index).filter((item) => item?.[key] !== undefined).length
    : 0

/** For formats whose parser keeps no positions: follows the path by searching for each key. */
export const searchedSource = (data: unknown, text: string, file: string): ConfigSource => ({
  data,
  locate: ({ path }) => {
    let offset = 0
    let value = data
    let list: { items: unknown; index: number } | undefined
    for (const key of path) {
      if (typeof key === 'number') {
        list = { items: value, index: key }
      } else {
        const asKey = new RegExp(`(?<![\\w-])${escapeRegExp(key)}(?=["']?\\s*[:=(\\].])`, 'g')
        const skipped = list ? countBefore(list.items, list.index, key) : 0
        offset += [...text.slice(offset).matchAll(asKey)][skipped]?.index ?? 0
        list = undefined
      }
      value = (value as Record<string | number, unknown> | undefined)?.[key] ?? value
    }
    const literal = typeof value === 'string' && list ? text.indexOf(value, offset) : -1
    return formatPosition(file, positionAt(text, Math.max(offset, literal)))
  },
})
