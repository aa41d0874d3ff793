local name, kind, id = unpack(ARGV)
if call('HGET', upload_key(id), 'kind') ~= kind then return 0 end
call('HSET', 'apnp:aliases', name, kind .. ' ' .. id)
return 1
