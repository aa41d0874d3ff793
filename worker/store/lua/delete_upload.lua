-- Returns the layouts of the upload's matrices, for the caller to drop from the cache, or else what still needs
-- the upload: "alias NAME" or "scenario ID".
local id, kind = unpack(ARGV)
if call('HGET', upload_key(id), 'kind') ~= kind then return false end
local aliases = call('HGETALL', 'apnp:aliases')
for at = 1, #aliases, 2 do
  if aliases[at + 1] == kind .. ' ' .. id then return 'alias ' .. aliases[at] end
end
local scenario = call('SRANDMEMBER', upload_key(id) .. ':scenarios')
if scenario then return 'scenario ' .. scenario end
local base = call('HGET', upload_key(id), 'base')
if base then call('SREM', upload_key(base) .. ':scenarios', id) end
call_each('UNLINK', source_keys(call('HGET', upload_key(id), 'source')))
for _, name in ipairs(call('HKEYS', live_index_key(id))) do delete_live_source(id, name) end
call('ZREM', 'apnp:uploads:' .. kind, id)
local key, layouts = upload_key(id), {}
for _, job in ipairs(call('SMEMBERS', key .. ':jobs')) do
  table.insert(layouts, call('HGET', job_key(job), 'layout'))
  delete_job(job)
end
call_each('UNLINK', table_keys(unpack(call('HMGET', key, 'token', 'chunks'))))
call('DEL', key, key .. ':jobs')
return layouts
