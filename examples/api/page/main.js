import { checks } from './checks.js'

const bases = await (await fetch('bases.json')).json()
const table = document.querySelector('table')
const button = document.querySelector('button')

const addRow = ({ id, title, detail }) => {
  const row = document.querySelector('template').content.firstElementChild.cloneNode(true)
  row.id = id
  row.querySelector('strong').textContent = title
  row.querySelector('small').textContent = detail
  table.tBodies[0].append(row)
}

const show = (check, way, state, text) => {
  const cell = document.querySelector(`#${check.id} .${way}`)
  cell.dataset.state = state
  cell.textContent = text
}

const runColumn = async ([way, base]) => {
  document.querySelector(`thead .${way} small`).textContent = base
  for (const check of checks) show(check, way, 'waiting', 'Waiting')
  for (const check of checks) {
    try {
      show(check, way, 'passed', await check.run(base))
    } catch (error) {
      show(check, way, 'failed', error.message)
    }
  }
}

const runAll = async () => {
  button.disabled = true
  table.ariaBusy = 'true'
  await Promise.all(Object.entries(bases).map(runColumn))
  button.disabled = false
  table.ariaBusy = 'false'
}

for (const link of document.querySelectorAll('li a')) link.href = bases.proxied + link.pathname
checks.forEach(addRow)
button.addEventListener('click', runAll)
await runAll()
