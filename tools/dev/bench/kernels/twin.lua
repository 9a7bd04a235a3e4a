-- What the Lua twins share. Each is run as `lua twin.lua DATA SIZE ROUNDS`, and prints its result
-- and the CPU seconds of its kernel alone.
local twin = { size = tonumber(arg[2]), rounds = tonumber(arg[3]) }
local data = assert(io.open(arg[1], "rb")):read("a")

-- The data's field of that index, counted from 0, for a width of at most 57 bits.
function twin.field(index, width)
  local bit = index * width
  local bytes = string.unpack("<i8", data:sub(bit // 8 + 1, bit // 8 + 8) .. "\0\0\0\0\0\0\0")
  return bytes >> bit % 8 & (1 << width) - 1
end

function twin.report(result, start)
  print(result, os.clock() - start)
end

return twin
