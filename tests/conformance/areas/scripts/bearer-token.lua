--> GET /
--> GET / | Authorization: Basic abc
--> GET / | Authorization: Bearer open-sesame
local json = require("json")
local token = (request.headers["Authorization"] or ""):match("^Bearer%s+(.+)$")
response.headers["Content-Type"] = "application/json"
if token ~= "open-sesame" then
  response:WriteHeader(token and 403 or 401)
  response:WriteString(json.encode({ error = "Unauthorized" }))
  return
end
response:WriteString(json.encode({ user = "ann", scopes = { "read", "write" } }))
