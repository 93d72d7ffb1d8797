--> GET /
--> GET ?name=Zo%C3%AB+Smith
response.headers["Content-Type"] = "text/plain; charset=utf-8"
response:WriteHeader(200)
response:WriteString("Hello, " .. (request.query_params.name or "World") .. "!")
