import type { Group } from '../catalogue.ts'
import type { Generators } from './generator.ts'
import { numbers } from './numbers.ts'

export const GENERATORS = { ...numbers } as Generators<Group>
