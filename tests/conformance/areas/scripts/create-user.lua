--> POST / | body: {"name":"Zoë","email":"ZOE@Example.com","age":31,"tags":[]}
--> POST / | body: {"email":"nope","age":-1.5}
--> POST / | body: {name:1}
--> POST /
local json = require("json")
local function reply(code, body)
  response.headers["Content-Type"] = "application/json"
  response:WriteHeader(code)
  response:WriteString(json.encode(body))
end
local user, err = json.decode(request.body)
if not user then return reply(400, { error = err }) end
local errors = {}
if not user.name then errors[#errors + 1] = "name is required" end
if not user.email:find("^[%w.]+@[%w.]+$") then errors[#errors + 1] = "email is invalid" end
if user.age < 0 then errors[#errors + 1] = "age " .. user.age .. " is < 0" end
if #errors > 0 then return reply(422, { errors = errors }) end
user.id, user.email = 101, user.email:lower()
reply(201, user)
