-- The tape is an array of booleans, so reading a bit is one table look-up.
local twin = require "twin"
local size, tape = twin.size, {}
for i = 1, size do tape[i] = twin.field(i - 1, 1) == 1 end

local start, total = os.clock(), 0
for round = 0, twin.rounds - 1 do
  local sum = round
  for i = 1, size do
    if tape[i] then sum = sum ~ i end
  end
  total = total + sum
end
twin.report(total, start)
