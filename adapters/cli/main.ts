import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { UncorsError } from '../../src/errors.ts'
import { check } from './check.ts'
import { withConfigFlags } from './flags.ts'
import { generateCertsCommand } from './generate-certs.ts'
import { init } from './init.ts'
import { serve } from './serve.ts'
import { printError } from './terminal.ts'
import { trustCommand } from './trust.ts'

const EXAMPLES = `
Examples:
  uncors -f http://localhost:3000 -t https://api.example.com
  uncors 127.0.0.1:8000=https://api.example.com
  uncors init && uncors`

const PORT_MAPPINGS = ['[mappings...]', 'mappings written as [host:]port=url'] as const

const createProgram = (): Command => {
  const program = withConfigFlags(new Command('uncors'))
    .description(manifest.description)
    .version(manifest.version, '-v, --version')
    .enablePositionalOptions()
    .addHelpText('after', EXAMPLES)
    .helpCommand(true)
    .argument(...PORT_MAPPINGS)
    .action(serve)
  program.command('init').description('write a starter config').action(init)
  withConfigFlags(program.command('check'))
    .description('validate the config and exit')
    .argument(...PORT_MAPPINGS)
    .action(check)
  return program.addCommand(generateCertsCommand()).addCommand(trustCommand())
}

/** Go's flags take `--debug=true` and `--debug=false`. */
const withPlainSwitches = (args: string[]): string[] =>
  args.flatMap((arg) => {
    const [, name, value] = /^(--debug|--force)=(true|false)$/.exec(arg) ?? []
    return name ? (value === 'true' ? name : []) : arg
  })

export const main = async (args: string[]): Promise<void> => {
  try {
    await createProgram().parseAsync(withPlainSwitches(args), { from: 'user' })
  } catch (error) {
    if (!(error instanceof UncorsError)) throw error
    for (const line of error.code === 'invalid-config'
      ? error.message.split('\n')
      : [error.message]) {
      printError(line)
    }
    process.exitCode = 1
  }
}
