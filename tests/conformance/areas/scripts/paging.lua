--> GET /
--> GET ?page=3&size=10
--> GET ?page=99&size=500
local json = require("json")
local total = 23
local size = math.min(request.query_params.size or 5, 20)
local pages = math.ceil(total / size)
local page = math.max(1, math.min(tonumber(request.query_params.page) or 1, pages))
local items = {}
for id = (page - 1) * size + 1, math.min(page * size, total) do
  table.insert(items, { id = id, name = "Item " .. id })
end
response.headers["X-Total-Pages"] = tostring(pages)
response:Write(json.encode({ page = page, items = items, next = page < pages and page + 1 or nil }))
