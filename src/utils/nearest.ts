/** Edits needed to turn one text into the other, where swapping two neighbours counts as one. */
const distance = (a: string, b: string): number => {
  let before: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      row[j] = Math.min(
        (previous[j] as number) + 1,
        (row[j - 1] as number) + 1,
        (previous[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (before[j - 2] ?? Infinity) + 1 : Infinity,
      )
    }
    before = previous
    previous = row
  }
  return previous[b.length] as number
}

const simplify = (word: string): string => word.slice(0, 100).toLowerCase().replace(/[-_ ]/g, '')

/** The candidate that `word` is most likely a misspelling of, if any is close. */
export const nearest = (word: string, candidates: Iterable<string>): string | undefined => {
  const wanted = simplify(word)
  let best: string | undefined
  let bestScore = Math.max(1, Math.floor(wanted.length / 3)) + 1
  for (const candidate of candidates) {
    const spelling = simplify(candidate)
    const overlaps =
      Math.min(spelling.length, wanted.length) >= 4 &&
      (spelling.includes(wanted) || wanted.includes(spelling))
    const score = Math.min(distance(wanted, spelling), overlaps ? 1.5 : Infinity)
    if (score < bestScore) [best, bestScore] = [candidate, score]
  }
  return best
}
