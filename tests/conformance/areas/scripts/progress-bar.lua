--> GET ?done=37
local done = request.query_params.done / 100
local card = "4111222233334444x"
response:Write("[" .. string.rep("#", done * 20) .. string.rep("-", 20 - done * 20) .. "] ")
response:Write(card:sub(1, #card / 4) .. ("*"):rep(#card / 2) .. card:sub(-#card / 4))
response:Write(" " .. string.char(65 + done * 10) .. card:byte(#card / 2))
