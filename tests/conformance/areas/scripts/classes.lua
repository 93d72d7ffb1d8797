--> GET /
local Money = {}
Money.__index = Money
Money.__add = function(a, b) return Money.new(a.cents + b.cents) end
Money.__tostring = function(self) return ("%d.%02d"):format(self.cents / 100, self.cents % 100) end
function Money.new(cents) return setmetatable({ cents = cents }, Money) end
local ids = coroutine.wrap(function() for id = 1, 3 do coroutine.yield(id * 10) end end)
response:Write(tostring(Money.new(1999) + Money.new(106)) .. " " .. ids() .. " " .. ids())
