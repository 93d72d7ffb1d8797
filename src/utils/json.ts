export const isJson = (text: string): boolean => {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** An object or an array. A bare `1` or `true` is as likely to be plain text. */
export const isJsonDocument = (text: string): boolean => /^\s*[[{]/.test(text) && isJson(text)
