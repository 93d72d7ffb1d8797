import type { RequestListener } from 'node:http'
import { expect, onTestFinished } from 'vitest'
import { startTarget, type TargetOptions } from '../support/target.ts'
import { type Launch, runUncors, startUncors } from '../support/uncors.ts'

/** A mapping for commands that send nothing. */
export const IDLE = { from: 'http://localhost:0', to: 'http://127.0.0.1:1' }

export const serving = async (options: Launch) => {
  const uncors = await startUncors(options)
  onTestFinished(async () => void (await uncors.stop()))
  return uncors
}

export const targetOf = async (reply?: string | RequestListener, options?: TargetOptions) => {
  const target = await startTarget(
    typeof reply === 'string' ? (_, response) => response.end(reply) : reply,
    options,
  )
  onTestFinished(target.stop)
  return target
}

/** The one line with which the command fails. */
export const refusalOf = async (options: Launch) => {
  const { code, stdout, stderr } = await runUncors(options)
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(/^error .+\n$/)
  return stderr.slice('error '.length, -1)
}
