import { writeFile } from 'node:fs/promises'
import { generatedFiles } from './generated.ts'

for (const [path, content] of Object.entries(generatedFiles())) {
  await writeFile(new URL(`../${path}`, import.meta.url), content)
}
