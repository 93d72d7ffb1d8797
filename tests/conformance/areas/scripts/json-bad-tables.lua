--> GET /
local json = require("json")
local loop = {}
loop.self = loop
for _, value in ipairs({ { 1, nil, 3 }, { [2] = 1 }, { 1, a = 2 }, { f = print }, loop, 0 / 0 }) do
  local text, err = json.encode(value)
  response:Write(tostring(text) .. ": " .. err:match("[^:]*$"):gsub("^ ", "") .. "\n")
end
