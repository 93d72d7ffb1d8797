--> GET /
response.headers["X-One"] = "first"
response:Header():Set("x-one", "second")
response:Header():Set("X-Count", 10 / 2)
response.headers["Cache-Control"] = "no-store"
local header = response:Header()
response:Write(header:Get("X-ONE") .. "|" .. header:Get("X-Missing") .. "|")
response:Write(tostring(response.headers["X-Count"]) .. "|" .. tostring(response.headers["X-Missing"]))
