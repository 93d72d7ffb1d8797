--> POST / | body: [12, 7.5, 30, 7.5, 1000]
local values = require("json").decode(request.body)
local sum, squares, count = 0, 0, table.getn(values)
for _, value in ipairs(values) do sum = sum + value end
for _, value in ipairs(values) do squares = squares + math.pow(value - sum / count, 2) end
table.sort(values)
response:Write(string.format("%s %s %.4f %s %d", math.min(unpack(values)), values[(count + 1) / 2],
  math.sqrt(squares / count), table.maxn(values), math.log10(math.max(unpack(values)) + 1)))
