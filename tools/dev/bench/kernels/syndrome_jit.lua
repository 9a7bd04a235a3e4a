-- FFI arrays, as in the C twin: a byte for each bit, and tables of logarithms and powers.
local ffi, twin = require "ffi", require "jit_twin"
local band, bxor, lshift, rshift = bit.band, bit.bxor, bit.lshift, bit.rshift
local size = twin.size
local tape = ffi.new("uint8_t[?]", size)
for i = 0, size - 1 do tape[i] = twin.field(i, 1) end

local ORDER, P = 0xffff, 0x1002d
local exp, log = ffi.new("uint16_t[?]", 2 * ORDER), ffi.new("uint16_t[?]", ORDER + 1)
local element = 1
for k = 0, ORDER - 1 do
  exp[k], exp[k + ORDER], log[element] = element, element, k
  element = bxor(lshift(element, 1), rshift(element, 15) * P)
end

local start, total, root = os.clock(), 0, 1
for _ = 1, twin.rounds do
  root = exp[log[root] + log[2]]
  local power, sum, log_root = 1, 0, log[root]
  for i = 0, size - 1 do
    sum = bxor(sum, band(power, -tape[i]))
    power = exp[log[power] + log_root]
  end
  total = total + sum
end
twin.report(total, start)
