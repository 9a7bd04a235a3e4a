-- The tape is an FFI array with a byte for each bit. A mask saves a branch on a random bit.
local ffi, twin = require "ffi", require "jit_twin"
local band, bxor = bit.band, bit.bxor
local size = twin.size
local tape = ffi.new("uint8_t[?]", size)
for i = 0, size - 1 do tape[i] = twin.field(i, 1) end

local start, total = os.clock(), 0
for round = 0, twin.rounds - 1 do
  local sum = bit.tobit(round)
  for i = 1, size do
    sum = bxor(sum, band(i, -tape[i - 1]))
  end
  total = total + sum
end
twin.report(total, start)
