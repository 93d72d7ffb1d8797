--> GET /
local results = {
  math.mod(7, 3), math.mod(-5, 3), math.fmod(-5, 3), math.fmod(5, 0), math.ldexp(3, 4),
  math.floor(-2.5), math.ceil("2.1"), math.abs(-4), math.max("10", "9"), math.frexp(48),
}
response:Write(table.concat(results, " "))
response:Write(string.format(" %.6f %.6f %.6f %.6f ", math.atan2(1, 2), math.sinh(1), math.cosh(1), math.tanh(1)))
response:Write(_VERSION)
