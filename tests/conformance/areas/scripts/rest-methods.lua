-- route: /{id}
--> GET /1
--> GET /9
--> DELETE /1
--> PATCH /2 | body: {"done":true}
--> POST /1
local json = require("json")
local todos = { { id = 1, title = "Write", done = true }, { id = 2, title = "Ship", done = false } }
local todo = todos[tonumber(request.path_params.id)]
local handlers = {
  GET = function() return 200, todo end,
  DELETE = function() return 204 end,
  PATCH = function()
    for key, value in pairs(json.decode(request.body)) do todo[key] = value end
    return 200, todo
  end,
}
local code, body = 405, { error = request.method .. " is not allowed" }
if not todo then code, body = 404, { error = "Not found" }
elseif handlers[request.method] then code, body = handlers[request.method]() end
if body then response.headers["Content-Type"] = "application/json" end
response:WriteHeader(code)
if body then response:Write(json.encode(body)) end
