--> GET /
--> GET ?code=202
if request.query_params.code then response:WriteHeader(tonumber(request.query_params.code)) end
response:Write("one ")
response:WriteHeader(500)
response.headers["X-Late"] = "ignored"
response:WriteString("two ")
response:Write(3)
