export interface CacheOptions {
  maxSize: number
}

export type CacheStore = object
