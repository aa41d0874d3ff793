-- Raise the store's format to this one, and never lower it. Returns the format that now stands.
local format = tonumber(ARGV[1])
local found = tonumber(call('GET', 'apnp:format') or 0)
if found >= format then return found end
-- A full store must open too, and Redis lets a script write there only if it deletes first.
call('DEL', 'apnp:format')
call('SET', 'apnp:format', format)
return format
