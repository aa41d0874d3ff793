-- Returns the layouts of the upload's matrices, for the caller to drop from the cache, or else an alias
-- that still names the upload.
local id, kind = unpack(ARGV)
local upload = call('HMGET', upload_key(id), 'kind', 'token', 'chunks')
if upload[1] ~= kind then return false end
local aliases = call('HGETALL', 'apnp:aliases')
for at = 1, #aliases, 2 do
  if aliases[at + 1] == kind .. ' ' .. id then return aliases[at] end
end
local layouts = {}
for _, job in ipairs(call('SMEMBERS', upload_key(id) .. ':jobs')) do
  table.insert(layouts, call('HGET', job_key(job), 'layout'))
  delete_job(job)
end
for number = 0, upload[3] - 1 do call('UNLINK', 'apnp:chunk:' .. upload[2] .. ':' .. number) end
call('DEL', upload_key(id), upload_key(id) .. ':jobs')
call('ZREM', 'apnp:uploads:' .. kind, id)
return layouts
