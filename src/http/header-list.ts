const MAX_KNOWN_NAMES = 1000
const MAX_KNOWN_LENGTH = 100
const lowerCase = new Map<string, string>()

/** Remembered as a property key, which engines intern: comparing two is then comparing pointers. */
const keyOf = (name: string): string => {
  const known = lowerCase.get(name)
  if (known !== undefined) return known
  if (name.length > MAX_KNOWN_LENGTH) return name.toLowerCase()
  if (lowerCase.size >= MAX_KNOWN_NAMES) lowerCase.clear()
  const [key = ''] = Object.keys({ [name.toLowerCase()]: true })
  lowerCase.set(name, key)
  return key
}

/**
 * Headers as they were on the wire: order, spelling and repeats are kept, which `Headers` does not
 * do. Values are byte strings, one character per byte. Look-ups take a lower-case name; `set` and
 * `append` take any spelling.
 */
export class HeaderList {
  /** Names and values in turn, the form that `node:http` reads and writes. */
  readonly flat: string[]
  /** The lower-case name of each line. */
  readonly names: string[]

  constructor(flat: string[] = [], names: string[] = []) {
    this.flat = flat
    this.names = names
    for (let i = names.length * 2; i < flat.length; i += 2) names.push(keyOf(flat[i] as string))
  }

  static from(headers: Iterable<[string, string]> | Record<string, string>): HeaderList {
    const lines = Symbol.iterator in headers ? [...headers] : Object.entries(headers)
    return new HeaderList(lines.flat())
  }

  has(name: string): boolean {
    return this.names.includes(name)
  }

  /** The value, with repeated lines joined as RFC 9110 §5.3 allows. */
  get(name: string): string | undefined {
    const first = this.names.indexOf(name)
    if (first === -1) return undefined
    if (!this.names.includes(name, first + 1)) return this.flat[first * 2 + 1]
    return this.getAll(name).join(name === 'cookie' ? '; ' : ', ')
  }

  getAll(name: string): string[] {
    return this.flat.filter((_, i) => i % 2 === 1 && this.names[i >> 1] === name)
  }

  append(name: string, value: string): void {
    this.flat.push(name, value)
    this.names.push(keyOf(name))
  }

  /** Replaces the value where the header stands, or adds it at the end. */
  set(name: string, value: string): void {
    const key = keyOf(name)
    const first = this.names.indexOf(key)
    if (first === -1) {
      this.append(name, value)
      return
    }
    this.flat[first * 2 + 1] = value
    this.#remove(key, first + 1)
  }

  /** Passes each line of a header through `change`, and drops those for which it returns nothing. */
  update(name: string, change: (value: string) => string | undefined): void {
    for (let i = this.names.indexOf(name); i !== -1; i = this.names.indexOf(name, i + 1)) {
      const value = change(this.flat[i * 2 + 1] as string)
      if (value === undefined) this.#removeAt(i--)
      else this.flat[i * 2 + 1] = value
    }
  }

  delete(name: string): void {
    this.#remove(name, 0)
  }

  /** A copy with the lines whose lower-case name passes `keep`. */
  filter(keep: (name: string) => boolean): HeaderList {
    const copy = new HeaderList()
    for (let i = 0; i < this.names.length; i++) {
      const name = this.names[i] as string
      if (!keep(name)) continue
      copy.names.push(name)
      copy.flat.push(this.flat[i * 2] as string, this.flat[i * 2 + 1] as string)
    }
    return copy
  }

  clone(): HeaderList {
    return new HeaderList(this.flat.slice(), this.names.slice())
  }

  *[Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    for (let i = 0; i < this.flat.length; i += 2) {
      yield [this.flat[i] as string, this.flat[i + 1] as string]
    }
  }

  #remove(name: string, start: number): void {
    for (let i = this.names.indexOf(name, start); i !== -1; i = this.names.indexOf(name, i)) {
      this.#removeAt(i)
    }
  }

  #removeAt(line: number): void {
    this.names.splice(line, 1)
    this.flat.splice(line * 2, 2)
  }
}

/** The items of a comma-separated value, in lower case. */
export const itemsOf = (value = ''): string[] =>
  value
    .toLowerCase()
    .match(/[^,\s][^,]*/g)
    ?.map((item) => item.trim()) ?? []

/** The items of a list as they are spelled. A comma between quotes does not split. */
export const quotedItemsOf = (value: string): string[] =>
  value.match(/(?:"[^"]*"?|[^,"])+/g)?.map((item) => item.trim()) ?? []
