const TIME = String.raw`\d\d:\d\d:\d\d`
const IMF_FIXDATE = new RegExp(String.raw`^\w{3}, \d\d \w{3} \d{4} ${TIME} GMT$`)
const RFC_850 = new RegExp(String.raw`^\w{6,9}, \d\d-\w{3}-\d\d ${TIME} GMT$`)
const ASCTIME = new RegExp(String.raw`^\w{3} \w{3} [ \d]\d ${TIME} \d{4}$`)

/** Its two-digit year is the latest that is at most 50 years ahead. */
const parseRfc850 = (text: string): number => {
  const limit = new Date()
  limit.setUTCFullYear(limit.getUTCFullYear() + 50)
  const inCentury = (century: number): number =>
    Date.parse(text.replace(/-(\w{3})-/, (_, month) => ` ${month} ${century}`))
  const century = Math.floor(limit.getUTCFullYear() / 100)
  return inCentury(century) > limit.getTime() ? inCentury(century - 1) : inCentury(century)
}

/**
 * The time in any of the three forms of RFC 9110 §5.6.7, else NaN. `Date.parse` alone finds a date
 * in text such as "9999", and takes the third form for local time.
 */
export const parseHttpDate = (text = ''): number => {
  if (IMF_FIXDATE.test(text)) return Date.parse(text)
  if (RFC_850.test(text)) return parseRfc850(text)
  return ASCTIME.test(text) ? Date.parse(`${text} GMT`) : Number.NaN
}
