--> POST / | Content-Type: application/x-www-form-urlencoded | body: user=ann+lee&note=50%25+%E2%82%AC
local function unescape(text)
  return (text:gsub("+", " "):gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end
local function escape(text)
  return (text:gsub("[^%w]", function(c) return string.format("%%%02X", c:byte()) end))
end
local form = {}
for key, value in string.gfind(request.body, "([^&=]+)=([^&]*)") do form[key] = unescape(value) end
response:Write(form.user .. "|" .. form.note .. "|" .. escape(form.note))
