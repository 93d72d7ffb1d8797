/** The `access-token` of the guarded instance. */
export const TOKEN = 'token-5d41402abc4b'

export const WITH_TOKEN = { 'X-Uncors-Token': TOKEN }
