--> GET ?offset=40&limit=20
local offset, limit = request.query_params.offset, request.query_params.limit
response.headers["Link"] = string.format('</items?page=%d>; rel="next"', offset / limit + 2)
response:Write("page " .. 10 / 2 .. ", " .. offset / limit + 1 .. " of " .. 2 ^ 3 .. ", " .. 7 / 2)
