--> GET /
local json = require("json")
local inputs = {
  "", "{", '{"a":1,}', '{"a" 1}', '{"a":1 2}', "[1 2]", "[1,]", "nul1", "01", "1.x", "1ex", "-a",
  '"\\x"', '"\\u12x"', '"a\nb"', '"open', "{'a':1}", "<html>", "{} {}", "\239\187\191{}",
}
for _, input in ipairs(inputs) do
  local value, err = json.decode(input)
  response:Write(tostring(value) .. ": " .. err .. "\n")
end
