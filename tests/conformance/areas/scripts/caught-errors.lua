--> GET /
local ok, err = pcall(function() error({ code = 409, reason = "taken" }) end)
local _, plain = xpcall(function() error("no stock", 0) end, function(text) return text:upper() end)
response:WriteHeader(err.code)
response:Write(tostring(ok) .. " " .. err.reason .. " " .. plain)
