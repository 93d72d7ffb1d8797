import { createReadStream } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import { join, sep } from 'node:path'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { UncorsError } from '../../src/errors.ts'
import type { Files, HostFile } from '../../src/host.ts'
import type { Body } from '../../src/http/message.ts'
import { codeOf, fileCause } from './file-error.ts'
import type { ResolvePath } from './paths.ts'

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']

/** Up to this size, a file is handed over as bytes, which costs less than a stream. */
const SMALL_BYTES = 64 * 1024

const unreadable = (name: string, cause: unknown): UncorsError =>
  new UncorsError('unreadable-file', `Cannot read ${name}: ${fileCause(cause)}.`, {
    value: name,
    cause,
  })

const unlessAbsent = <T>(name: string, work: Promise<T>): Promise<T | undefined> =>
  work.catch((cause) => {
    if (ABSENT.includes(codeOf(cause) ?? '')) return undefined
    throw unreadable(name, cause)
  })

const readRange = async (path: string, start: number, end: number): Promise<Body> => {
  if (end <= start) return new Uint8Array()
  const stream = createReadStream(path, { start, end: end - 1 })
  if (end - start <= SMALL_BYTES) return buffer(stream)
  await new Promise((resolve, reject) =>
    stream.once('ready', () => resolve(0)).once('error', reject),
  )
  return Readable.toWeb(stream) as ReadableStream<Uint8Array>
}

const openFile = async (path: string, name: string): Promise<HostFile | undefined> => {
  const info = await unlessAbsent(name, stat(path))
  if (!info?.isFile()) return undefined
  return {
    size: info.size,
    modified: info.mtimeMs,
    read: (start = 0, end = info.size) =>
      readRange(path, start, end).catch((cause) => {
        throw unreadable(name, cause)
      }),
  }
}

export const localFiles = (resolvePath: ResolvePath): Files => ({
  open: (path) => openFile(resolvePath(path), path),
  openIn: async (folder, names) => {
    const name = join(folder, ...names)
    const root = await unlessAbsent(folder, realpath(resolvePath(folder)))
    const path = root && (await unlessAbsent(name, realpath(join(root, ...names))))
    return root && path?.startsWith(join(root, sep)) ? openFile(path, name) : undefined
  },
  exists: (path) => stat(resolvePath(path)).then(Boolean, () => false),
})
