--> POST / | body: { "z": [1, 2.50, -3e2, 1E-7, 1e21], "a": {"b": {}, "B": [[]]}, "": false }
--> POST / | body: {"gone":null,"list":[1,null,3],"twice":1,"twice":2}
--> POST / | body: ["<a href=\"/x?a&b\">","\u00e9\ud83d\ude00\ud800\u2028\/\\\b\f\n\r\t\u0000","日本"]
--> POST / | body: null
local json = require("json")
response:Write(json.encode(json.decode(request.body)))
