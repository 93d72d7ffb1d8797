--> GET /
local json = require("json")
response:Write(json.encode({
  10 / 2, 0.1 + 0.2, 1 / 3, 2 ^ 53, 1e20, 1e21, 0.000001, 1.5e-7, 1234567.891, -42, math.huge,
  1709647629 * 1000, "\255 is not text",
}))
