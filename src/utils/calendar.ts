export const DAY_MS = 86_400_000

export const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ')
