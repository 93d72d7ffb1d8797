--> GET ?from=2024-01-31&days=30
local year, month, day = request.query_params.from:match("(%d+)-(%d+)-(%d+)")
local start = os.time({ year = year, month = month, day = day })
local due = { year = year, month = month, day = day + request.query_params.days }
local finish = os.time(due)
response:Write(os.date("%Y-%m-%d %H:%M", finish) .. " is day " .. due.day)
response:Write(", in " .. math.floor(os.difftime(finish, start) / 86400 + 0.5) .. " days")
