export const median = (values: number[]): number => {
  const sorted = values.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2
}

export const whole = (value: number): string => Math.round(value).toLocaleString('en')

/** As Markdown, ready for the docs. */
export const printTable = (head: string[], rows: string[][]): void => {
  if (rows.length === 0) return
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)
  console.log(`${lines.join('\n')}\n`)
}

/** `ratios` has one value per round, so that a slow spell of the machine hits both sides alike. */
export const goalRow = (label: string, ratios: number[], goal: number): string[] => [
  label,
  `${median(ratios).toFixed(2)}×`,
  `${Math.min(...ratios).toFixed(2)}–${Math.max(...ratios).toFixed(2)}`,
  `${goal}×`,
  median(ratios) >= goal ? 'met' : 'missed',
]

export const GOAL_HEAD = ['Ratio', 'Median', 'Range', 'Goal', '']
