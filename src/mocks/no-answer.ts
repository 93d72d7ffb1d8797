import { UncorsError } from '../errors.ts'
import { splitTarget } from '../http/message.ts'
import type { Mapping } from '../mapping/mapping.ts'
import type { Handler } from '../stage.ts'

/** The end of the line for a mapping with no target. */
export const noAnswer =
  (_mapping: Mapping): Handler =>
  ({ request }) => {
    const [path] = splitTarget(request.target)
    const message = `Nothing answers ${request.method} ${path}: this mapping has no "to".`
    throw new UncorsError('no-answer', message, { value: path })
  }
