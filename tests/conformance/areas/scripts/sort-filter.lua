--> GET ?sort=price
--> GET ?sort=name&q=A
local products = {
  { name = "Lamp", price = 30 }, { name = "Desk", price = 120 }, { name = "Chair", price = 30 },
  { name = "Mat", price = 9.5 }, { name = "Pen", price = 30 },
}
local key, search = request.query_params.sort, (request.query_params.q or ""):lower()
for index = #products, 1, -1 do
  if not products[index].name:lower():find(search, 1, true) then table.remove(products, index) end
end
table.sort(products, function(a, b) return a[key] < b[key] end)
for _, product in ipairs(products) do
  response:Write(("%-8s%7.2f\n"):format(product.name, product.price))
end
