--> GET / | Cookie: theme=dark; visits=4
local jar = {}
for name, value in request.headers.Cookie:gmatch("([^=;%s]+)=([^;]*)") do jar[name] = value end
response:Header():Set("Set-Cookie", "visits=" .. jar.visits + 1 .. "; Path=/")
response:Write(jar.theme)
