-- FFI arrays, as in the C twin: a 64-bit word for each field, and two arrays of indices.
local ffi, twin = require "ffi", require "jit_twin"
local band = bit.band
local V, size = 1024, twin.size
local R = ffi.new("int64_t[?]", V)
local from, to = ffi.new("uint16_t[?]", size), ffi.new("uint16_t[?]", size)
for v = 0, V - 1 do R[v] = twin.field(v, 46) end
for e = 0, size - 1 do
  from[e], to[e] = twin.field(e, 10), twin.field(size + e, 10)
end

local start, total = os.clock(), 0LL
for round = 0, twin.rounds - 1 do
  for e = 0, size - 1 do
    local v = to[e]
    R[v] = band(R[v] + R[from[e]], 0x3fffffffffffLL)
  end
  total = band(total + R[round % V], 0x3fffffffffffLL)
  for e = size - 1, 0, -1 do
    local v = to[e]
    R[v] = band(R[v] - R[from[e]], 0x3fffffffffffLL)
  end
end
twin.report(total, start)
