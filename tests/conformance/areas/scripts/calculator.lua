--> GET ?formula=price*qty/4
--> GET ?formula=price*
local formula = loadstring("return " .. request.query_params.formula)
if not formula then return response:WriteHeader(400) end
price, qty = 10, 3
response:Write("= " .. formula())
