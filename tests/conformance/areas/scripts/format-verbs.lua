--> GET /
local function line(...) response:Write(string.format(...) .. "\n") end
line("%d %5d|%-5d|%05d %+d %i %d", 3.7, 42, 42, -42, 7, 8, "12")
line("%x %X %04x %#x %o %b %x %x", 255, 255, 10, 255, 8, 5, -255, "hi")
line("%f %.0f %8.3f %08.2f %e %g %g %.3g", 1.5, 2.5, math.pi, -3.14159, 12345.678, 0.5, 1e7, 2 / 3)
line("%s %s %s %s %v %t", 1 / 3, 10 / 2, nil, true, "any", false)
line("%5s|%-5s|%.2s|%c%c", "é", "ab", "ééé", 72, 233)
line("%q %5.1f%%", 'say "hi"\n\1', 99.5)
line("%s and %s", "one")
line("%s", "one", "unused")
