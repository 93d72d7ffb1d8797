/** Remembers results by key. Clients choose the keys, so it starts afresh when it is full. */
export const memo = <T>(capacity = 10_000): ((key: string, compute: () => T) => T) => {
  const results = new Map<string, T>()
  return (key, compute) => {
    const known = results.get(key)
    if (known !== undefined || results.has(key)) return known as T
    if (results.size >= capacity) results.clear()
    const result = compute()
    results.set(key, result)
    return result
  }
}
