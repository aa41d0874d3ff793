-- Run some commands in one step, if the lock has this holder; an empty one means that nobody has it.
-- Each command is its number of words, and then those.
if (call('GET', 'apnp:lock') or '') ~= ARGV[1] then return 0 end
local at = 2
while ARGV[at] do
  local last = at + ARGV[at]
  call(unpack(ARGV, at + 1, last))
  at = last + 1
end
return 1
