-- The tape is an array of 0s and 1s. Multiplying by a random bit is faster than branching on it.
local twin = require "twin"
local size, tape = twin.size, {}
for i = 1, size do tape[i] = twin.field(i - 1, 1) end

local start, total = os.clock(), 0
for round = 0, twin.rounds - 1 do
  local sum = round
  for i = 1, size do
    sum = sum ~ i * tape[i]
  end
  total = total + sum
end
twin.report(total, start)
