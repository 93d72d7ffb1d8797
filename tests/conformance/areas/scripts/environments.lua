--> GET /
local formula = setfenv(loadstring("return price * qty / 4"), { price = 10, qty = 2 })
response:Write(formula() .. " " .. getfenv(formula).qty .. " " .. tostring(getfenv() == _G))
local function scoped()
  setfenv(1, setmetatable({}, { __index = _G }))
  secret = "inner"
  return secret
end
response:Write(" " .. scoped() .. " " .. tostring(secret))
