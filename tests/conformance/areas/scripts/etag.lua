--> GET /
--> GET / | If-None-Match: "b885c8b"
local body, hash = "abc", 5381
for index = 1, #body do hash = (hash * 33 + body:byte(index)) % 2 ^ 32 end
local etag = string.format('"%x"', hash)
response.headers["ETag"] = etag
if request.headers["If-None-Match"] == etag then return response:WriteHeader(304) end
response:Write(body)
