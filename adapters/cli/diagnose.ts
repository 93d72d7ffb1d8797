import { Command } from 'commander'

export const diagnoseCommand = (): Command => new Command('diagnose')
