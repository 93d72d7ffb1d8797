const SWITCH = /^(-d|--debug|--force|--interactive)=(?:(1|t|true)|0|f|false)$/i
const SHORT_WITH_VALUE = /^(-[cfpst])=(.*)$/s

/** Respells what Go's flag parser takes and ours does not: `--debug=false` and `-c=file`. */
export const fromGoSpelling = (args: string[]): string[] =>
  args.flatMap((arg) => {
    const [, name, isOn] = SWITCH.exec(arg) ?? []
    if (!name) return SHORT_WITH_VALUE.exec(arg)?.slice(1) ?? arg
    if (isOn) return name
    // Only `debug` can be on already, through the config file.
    return name === '-d' || name === '--debug' ? '--no-debug' : []
  })
