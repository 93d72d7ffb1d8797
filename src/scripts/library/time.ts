/** Dates, spelled here so that they do not depend on a runtime's locale. */
export const TIME: string = String.raw`
local date, time = os.date, os.time
local DAYS = { "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday" }
local MONTHS = {
  "January", "February", "March", "April", "May", "June",
  "July", "August", "September", "October", "November", "December",
}
local SHORTHANDS = {
  c = "%d %b %y %H:%M %Z", D = "%m/%d/%y", F = "%Y-%m-%d", h = "%b", n = "\n", r = "%I:%M:%S %p",
  R = "%H:%M", t = "\t", T = "%H:%M:%S", x = "%m/%d/%y", X = "%H:%M:%S",
}
local TWO_DIGITS = { d = "day", H = "hour", m = "month", M = "min", S = "sec" }

-- How far the clock on the wall is ahead of UTC, in minutes.
local function offset(at, seconds)
  local ahead = at.hour * 60 + at.min - seconds % 86400 // 60
  local days = (at.wday - 1 - (seconds // 86400 + 4)) % 7
  return ahead + (days == 6 and -1 or days) * 1440
end

local function field(key, at, seconds)
  if TWO_DIGITS[key] then return format("%02d", at[TWO_DIGITS[key]])
  elseif key == "Y" then return format("%04d", at.year)
  elseif key == "y" then return format("%02d", at.year % 100)
  elseif key == "A" then return DAYS[at.wday]
  elseif key == "a" then return sub(DAYS[at.wday], 1, 3)
  elseif key == "B" then return MONTHS[at.month]
  elseif key == "b" then return sub(MONTHS[at.month], 1, 3)
  elseif key == "e" then return format("%2d", at.day)
  elseif key == "I" then return format("%02d", (at.hour - 1) % 12 + 1)
  elseif key == "j" then return format("%03d", at.yday)
  elseif key == "p" then return at.hour < 12 and "AM" or "PM"
  elseif key == "P" then return at.hour < 12 and "am" or "pm"
  elseif key == "s" then return seconds
  elseif key == "w" then return at.wday - 1
  elseif key == "%" then return key
  elseif key == "z" or key == "Z" then
    local minutes = offset(at, seconds)
    if key == "Z" and minutes == 0 then return "UTC" end
    return format("%s%02d%02d", minutes < 0 and "-" or "+", abs(minutes) // 60, abs(minutes) % 60)
  end
end

function os.date(template, seconds)
  local zone, layout = match(as_text(template or "%c", 1, "date"), "^(!?)(.*)")
  seconds = as_integer(seconds or time(), 2, "date")
  local at = relay(pcall(date, zone .. "*t", seconds))
  if sub(layout, 1, 2) == "*t" then return at end
  layout = gsub(layout, "%%(.)", SHORTHANDS)
  return (gsub(layout, "%%(.)", function(key) return field(key, at, seconds) end))
end

function os.time(fields)
  if fields == nil then return time() end
  as_table(fields, 1, "time")
  -- A copy, since 5.4 writes to the table. The defaults are the Go tool's.
  local at = { year = -1, month = -1, day = -1, hour = 12, min = 0, sec = 0 }
  for name, default in next, at do at[name] = as_integer(tonumber(fields[name]), 1, "time", default) end
  return relay(pcall(time, at))
end

function os.difftime(later, earlier)
  return as_integer(later, 1, "difftime") - as_integer(earlier, 2, "difftime")
end
`
