--> POST / | body: {"items":[{"price":19.99,"qty":3},{"price":0.1,"qty":2},{"price":5,"qty":1}]}
local json = require("json")
local net = 0
for _, item in ipairs(json.decode(request.body).items) do net = net + item.price * item.qty end
local function round(x) return math.floor(x * 100 + 0.5) / 100 end
response:Write(json.encode({
  net = net,
  tax = round(net * 0.19),
  cents = string.format("%d", net * 100),
  label = string.format("$%.2f", net * 1.19),
  short = "$" .. round(net),
}))
