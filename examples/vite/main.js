const answer = await fetch('/api/')
document.querySelector('#answer').textContent = await answer.text()
