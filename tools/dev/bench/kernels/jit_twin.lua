-- What the LuaJIT twins share. They are run, and report, as those for Lua 5.4 are.
local twin = { size = tonumber(arg[2]), rounds = tonumber(arg[3]) }
local data = assert(io.open(arg[1], "rb")):read("*a")

-- The data's field of that index, counted from 0, for a width of at most 53 bits.
function twin.field(index, width)
  local value = 0
  for at = (index + 1) * width - 1, index * width, -1 do
    value = value * 2 + bit.band(bit.rshift(data:byte(math.floor(at / 8) + 1), at % 8), 1)
  end
  return value
end

function twin.report(result, start)
  print(string.format("%.0f", tonumber(result)), os.clock() - start)
end

return twin
