-- The cells and the rules are arrays of integers. A state is the index of its first rule.
local twin = require "twin"
local write = { 1, 1, 1, 1, 1, 0, 1, 1, 1, 0 }
local move = { 1, -1, 1, 1, 1, -1, -1, -1, 1, -1 }
local next = { 3, 5, 5, 3, 7, 9, 1, 7, 1, 1 }
local size, cells = twin.size, {}
for i = 1, size do cells[i] = 0 end

local start, head, state = os.clock(), size // 2 + 1, 1
for _ = 1, twin.rounds do
  local rule = state + cells[head]
  cells[head] = write[rule]
  head = head + move[rule]
  state = next[rule]
end
local total = 0
for i = 1, size do total = total + (i - 1) * cells[i] end
twin.report(total, start)
