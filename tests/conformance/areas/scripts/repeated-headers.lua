--> GET / | x-role: admin | x-role: editor
response:Write(table.concat(request.headers["X-Role"], " and "))
