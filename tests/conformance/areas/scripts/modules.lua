--> GET /
local math, string, table, os = require("math"), require("string"), require("table"), require("os")
package.preload.greeter = function() return { greet = function(name) return "hi " .. name end } end
response:Write(table.concat({
  math.floor(2.5), string.upper("a"), type(os.time()), require("greeter").greet("you"),
  tostring(math == _G.math), tostring(json), tostring((pcall(require, "socket"))),
}, " "))
