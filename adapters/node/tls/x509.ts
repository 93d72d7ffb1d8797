type Library = typeof import('@peculiar/x509')

const noMetadata = (): undefined => undefined

const READERS = ['getMetadata', 'getOwnMetadata']

/**
 * While it loads, the library's injector reads `Reflect` metadata, of which it needs none, and its
 * old tslib copies helpers such as `__extends` to `globalThis`. An app that embeds us keeps neither.
 */
const load = async (): Promise<Library> => {
  const before = new Set(Object.keys(globalThis))
  for (const name of READERS) if (!(name in Reflect)) Reflect.set(Reflect, name, noMetadata)
  try {
    return await import('@peculiar/x509')
  } finally {
    for (const name of READERS) {
      if (Reflect.get(Reflect, name) === noMetadata) Reflect.deleteProperty(Reflect, name)
    }
    for (const name of Object.keys(globalThis)) {
      if (before.has(name) || !/^__[a-z][A-Za-z]+$/.test(name)) continue
      const isHelper = typeof Reflect.get(globalThis, name) === 'function'
      if (isHelper) Reflect.deleteProperty(globalThis, name)
    }
  }
}

let library: Promise<Library> | undefined

export const loadLibrary = (): Promise<Library> => (library ??= load())
