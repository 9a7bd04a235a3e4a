-- A local function on numbers.
local twin = require "jit_twin"

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local start, total = os.clock(), 0
for _ = 1, twin.rounds do total = total + fib(twin.size) end
twin.report(total, start)
