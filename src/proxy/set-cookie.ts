/** The values of one attribute in a Set-Cookie line. The last valid one counts (RFC 6265 §5.3). */
export const attributesOf = (line: string, name: string): string[] =>
  Array.from(line.matchAll(new RegExp(`;\\s*${name}\\s*(?:=([^;]*)|(?=;|$))`, 'gi')), ([, value]) =>
    (value ?? '').trim(),
  )

/** Whether the line deletes its cookie. Max-Age beats Expires, unless it is no integer (§5.2.2). */
export const hasExpired = (line: string): boolean => {
  const age = attributesOf(line, 'max-age').findLast((value) => /^-?\d+$/.test(value))
  if (age) return Number(age) <= 0
  const dates = attributesOf(line, 'expires').filter((value) => /\d:\d\d?:\d/.test(value))
  return (dates.map(Date.parse).findLast(Number.isFinite) ?? Number.NaN) <= Date.now()
}
