--> POST / | body: any carnal pleasuré
local alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
for at = 1, #request.body, 3 do
  local a, b, c = request.body:byte(at, at + 2)
  local group = a * 2 ^ 16 + (b or 0) * 2 ^ 8 + (c or 0)
  for place = 3, 0, -1 do
    local index = math.floor(group / 64 ^ place) % 64 + 1
    local padded = (place == 1 and not b) or (place == 0 and not c)
    response:Write(padded and "=" or alphabet:sub(index, index))
  end
end
