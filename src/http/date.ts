const TIME = String.raw`\d\d:\d\d:\d\d`
const IMF_FIXDATE = new RegExp(String.raw`^\w{3}, \d\d \w{3} \d{4} ${TIME} GMT$`)
const RFC_850 = new RegExp(String.raw`^\w{6,9}, \d\d-\w{3}-\d\d ${TIME} GMT$`)
const ASCTIME = new RegExp(String.raw`^\w{3} \w{3} [ \d]\d ${TIME} \d{4}$`)

/**
 * The time in any of the three forms of RFC 9110 §5.6.7, else NaN. `Date.parse` alone finds a date
 * in text such as "9999", and takes the third form for local time.
 */
export const parseHttpDate = (text = ''): number => {
  if (IMF_FIXDATE.test(text) || RFC_850.test(text)) return Date.parse(text)
  return ASCTIME.test(text) ? Date.parse(`${text} GMT`) : Number.NaN
}
