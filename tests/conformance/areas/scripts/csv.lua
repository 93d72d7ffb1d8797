--> POST / | body: id,,name,
local cells = {}
for cell in request.body:gmatch("([^,]*),?") do cells[#cells + 1] = "<" .. cell .. ">" end
response:Write(table.concat(cells) .. "\n")
response:Write(table.concat({ request.body:gsub("[^,]*", '"%0"') }, " ") .. "\n")
response:Write(table.concat({ request.body:gsub("%a*", string.upper, 2) }, " "))
