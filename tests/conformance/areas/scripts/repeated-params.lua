--> GET ?tag=a&tag=b&tag=&one=1&flag
--> GET ?tag=only&ids%5B%5D=1&ids%5B%5D=2&eq=a=b
--> GET /
local json = require("json")
local tags = request.query_params.tag or {}
if type(tags) == "string" then tags = { tags } end
response.headers["X-Tags"] = tostring(#tags)
response:Write(table.concat(tags, "+") .. " " .. json.encode(request.query_params))
