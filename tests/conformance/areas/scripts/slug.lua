--> GET ?title=++Cr%C3%A8me+Br%C3%BBl%C3%A9e+%26+%D0%A7%D0%B0%D0%B9!+
local title = request.query_params.title:match("^%s*(.-)%s*$")
local slug = title:lower():gsub("[%s%p]+", "-"):gsub("%-$", "")
response:Write(slug .. "\n" .. title:upper() .. "\n" .. #title .. "\n" .. ("abc"):reverse())
