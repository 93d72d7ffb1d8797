--> GET /
local queue = { "b", "c" }
table.insert(queue, 1, "a")
table.insert(queue, #queue / 2 + 1, "middle")
table.insert(queue, #queue + 1, "d")
local first, last, none = table.remove(queue, 1), table.remove(queue), table.remove(queue, 9)
response:Write(first .. last .. tostring(none) .. " " .. table.concat(queue, ",", 2, 10))
local scores = { 3, 1, 2, 2, 2, 5, 1 }
table.sort(scores, function(a, b) return a >= b end)
response:Write(" " .. table.concat(scores) .. " " .. select("#", unpack(scores, 2, 4)))
