-- Replace a scenario's record, unless it has changed or gone since it was read. Returns 1 if it was replaced.
local id, read, renamed = unpack(ARGV)
if call('HGET', upload_key(id), 'record') ~= read then return 0 end
call('HSET', upload_key(id), 'record', renamed)
return 1
