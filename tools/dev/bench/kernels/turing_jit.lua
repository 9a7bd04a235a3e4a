-- FFI arrays, as in the C twin. A state is the index of its first rule.
local ffi, twin = require "ffi", require "jit_twin"
local write = ffi.new("uint8_t[10]", { 1, 1, 1, 1, 1, 0, 1, 1, 1, 0 })
local move = ffi.new("int32_t[10]", { 1, -1, 1, 1, 1, -1, -1, -1, 1, -1 })
local next = ffi.new("uint8_t[10]", { 2, 4, 4, 2, 6, 8, 0, 6, 0, 0 })
local size = twin.size
local cells = ffi.new("uint8_t[?]", size)

local start, head, state = os.clock(), bit.rshift(size, 1), 0
for _ = 1, twin.rounds do
  local rule = state + cells[head]
  cells[head] = write[rule]
  head = bit.tobit(head + move[rule])
  state = next[rule]
end
local total = 0
for i = 0, size - 1 do total = total + i * cells[i] end
twin.report(total, start)
