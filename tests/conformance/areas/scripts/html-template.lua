--> GET ?name=%3Cb%3EAnn
local entities = { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }
local values = { name = request.query_params.name:gsub("[<>&]", entities), count = 9 / 3 }
local page = [[
<h1>Hello ${name}</h1>
<p>${count} new messages, ${unknown}</p>]]
response.headers["Content-Type"] = "text/html"
response:Write((page:gsub("%${(%w+)}", values)))
response:Write((("a b"):gsub(" ", "%-")) .. (("5"):gsub("%d", "%1%")))
