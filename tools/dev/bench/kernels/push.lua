-- Each field is an integer in an array, and the edges are two arrays of indices into it.
local twin = require "twin"
local V <const> = 1024
local MASK <const> = (1 << 46) - 1
local size, R, from, to = twin.size, {}, {}, {}
for v = 1, V do R[v] = twin.field(v - 1, 46) end
for e = 1, size do
  from[e], to[e] = twin.field(e - 1, 10) + 1, twin.field(size + e - 1, 10) + 1
end

local start, total = os.clock(), 0
for round = 1, twin.rounds do
  for e = 1, size do
    local v = to[e]
    R[v] = R[v] + R[from[e]] & MASK
  end
  total = total + R[(round - 1) % V + 1] & MASK
  for e = size, 1, -1 do
    local v = to[e]
    R[v] = R[v] - R[from[e]] & MASK
  end
end
twin.report(total, start)
