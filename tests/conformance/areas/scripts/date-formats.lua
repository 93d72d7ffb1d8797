--> GET ?at=1709647629
--> GET ?at=946684799.9
local at = tonumber(request.query_params.at)
for _, layout in ipairs({ "!%Y-%m-%dT%H:%M:%SZ", "!%A, %d %B %y", "!%b %I:%M %p %P", "!%c", "!%F %X %z %Z %w 100%%" }) do
  response:Write(os.date(layout, at) .. "\n")
end
local t = os.date("!*t", at)
response:Write(table.concat({ t.year, t.month, t.day, t.hour, t.min, t.sec, t.wday }, " "))
