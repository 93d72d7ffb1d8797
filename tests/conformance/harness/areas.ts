import { basename } from 'node:path'
import type { Area } from './area.ts'

const modules = import.meta.glob<Area>('../areas/*.ts', { import: 'default' })

const nameOf = (path: string) => basename(path, '.ts')

const all = Object.keys(modules).map(nameOf)
const chosen = process.env.UNCORS_AREA?.split(',') ?? all
const unknown = chosen.find((name) => !all.includes(name))
if (unknown) throw new Error(`UNCORS_AREA has "${unknown}". Choose from ${all.join(', ')}.`)

/** Every file in areas/, or those that `UNCORS_AREA` lists with commas, named after its file. */
export const areas = await Promise.all(
  Object.entries(modules)
    .filter(([path]) => chosen.includes(nameOf(path)))
    .map(async ([path, load]) => ({ ...(await load()), name: nameOf(path) })),
)
