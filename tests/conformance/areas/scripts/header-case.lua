--> GET / | x-api-KEY: k1 | x-list: a, b | x_under: u
local h = request.headers
response:Write(string.format("%s %s %s %s", h["X-Api-Key"], h["x-api-key"], h["X-List"], h["X_under"]))
