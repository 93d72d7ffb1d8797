--> GET /
local numbers = { 10 / 2, 1 / 3, 0.1 + 0.2, 1e15, 2 ^ 53, 1e100, 0.00001, 1234567.5, 1 / 0, -7 % 3 }
for _, number in ipairs(numbers) do response:Write(tostring(number) .. " ") end
response:Write(table.concat({ 6 / 3, 2 / 3 }, ","))
for _, text in ipairs({ "12", " 1.50 ", "0x1F", "12px", "" }) do
  response:Write(" " .. tostring(tonumber(text)))
end
response:Write(" " .. tonumber("ff", 16) .. " " .. tonumber(101, 10) .. " " .. tostring(tonumber(nil)))
