import type { Feature } from '../stage.ts'

export const rewrites: Feature = () => undefined

/** Gives a feature a second turn, on the path that a rewrite has made. */
export const afterRewrite =
  (feature: Feature): Feature =>
  async (mapping, setup) => {
    const stage = mapping.options.rewrites.length > 0 && (await feature(mapping, setup))
    if (!stage) return undefined
    return (c, next) => (c.rewrittenBy && !c.rule ? stage(c, next) : next(c))
  }
