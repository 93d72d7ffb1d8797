-- route: /{rest:.*}
--> GET /a/b?x=1&y=a%2Bb
--> PUT /caf%C3%A9%20au%20lait | body: plain text
--> DELETE /a
local json = require("json")
response.headers["Content-Type"] = "application/json"
response:Write(json.encode({
  method = request.method,
  url = request.url,
  path = request.path,
  query = request.query,
  host = request.host,
  body = request.body,
  rest = request.path_params.rest,
  address = type(request.remote_addr),
}))
