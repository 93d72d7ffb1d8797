--> POST / | body: {"query":"query GetUser($id: ID!) { user(id: $id) { name } }","variables":{"id":1709647629000123}}
local json = require("json")
local body = json.decode(request.body)
local kind, name = body.query:match("^%s*(%a+)%s+([%w_]+)")
local user = { id = "user-" .. body.variables.id, __typename = name:sub(4) }
response:Write(json.encode({ data = { user = user }, extensions = { kind = kind } }))
