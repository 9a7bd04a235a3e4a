-- The tape is as in positions.lua. A product is two look-ups, in tables of logarithms and powers.
local twin = require "twin"
local size, tape = twin.size, {}
for i = 1, size do tape[i] = twin.field(i - 1, 1) end

local ORDER <const>, P <const> = 0xffff, 0x1002d
local exp, log, element = {}, {}, 1
for k = 1, ORDER do log[k] = 0 end -- filled in order, so that it is an array and not a hash
for k = 1, 2 * ORDER do
  element = element << 1 ~ (element >> 15) * P
  exp[k] = element
  if k <= ORDER then log[element] = k end
end

local start, total, root = os.clock(), 0, 1
for _ = 1, twin.rounds do
  root = exp[log[root] + log[2]]
  local power, sum, log_root = 1, 0, log[root]
  for i = 1, size do
    sum = sum ~ power * tape[i]
    power = exp[log[power] + log_root]
  end
  total = total + sum
end
twin.report(total, start)
