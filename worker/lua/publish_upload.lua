-- Make an upload visible and its chunks permanent in one step. Returns the record that now stands.
local id, kind, record, token, chunks = unpack(ARGV)
local standing = call('HGET', upload_key(id), 'record')
for number = 0, chunks - 1 do
  local chunk = 'apnp:chunk:' .. token .. ':' .. number
  if standing then call('UNLINK', chunk) elseif call('EXISTS', chunk) == 0 then return false end
end
if standing then return standing end
call('HSET', upload_key(id), 'kind', kind, 'record', record, 'token', token, 'chunks', chunks)
call('ZADD', 'apnp:uploads:' .. kind, stamp, id)
for number = 0, chunks - 1 do call('PERSIST', 'apnp:chunk:' .. token .. ':' .. number) end
return record
