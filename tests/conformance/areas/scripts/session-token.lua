--> GET /
math.randomseed(os.time() + os.clock())
local id = ("xxxxxxxx-xxxx-4xxx"):gsub("x", function() return ("%x"):format(math.random(0, 15)) end)
local expires = os.time() + 3600
response:Write(id:gsub("%x", "h") .. " " .. math.random(3 / 2) .. " " .. math.random(5.2, 5.9))
response:Write(" " .. tostring(expires > 1700000000) .. " " .. #os.date("%Y-%m-%d"))
response:Write(" " .. (os.getenv("UNCORS_NO_SUCH_VARIABLE") or "unset"))
