import { basename } from 'node:path'
import type { Area } from './area.ts'

const modules = import.meta.glob<Area>('../areas/*.ts', { eager: true, import: 'default' })

/** Every file in areas/, named after its file. */
export const areas = Object.entries(modules).map(([path, area]) => ({
  ...area,
  name: basename(path, '.ts'),
}))
