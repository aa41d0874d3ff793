-- Returns the layouts of the upload's matrices, for the caller to drop from the cache.
local id, kind = unpack(ARGV)
local upload = call('HMGET', upload_key(id), 'kind', 'token', 'chunks')
if upload[1] ~= kind then return false end
local layouts = {}
for _, job in ipairs(call('SMEMBERS', upload_key(id) .. ':jobs')) do
  table.insert(layouts, call('HGET', job_key(job), 'layout'))
  delete_job(job)
end
for number = 0, upload[3] - 1 do call('UNLINK', 'apnp:chunk:' .. upload[2] .. ':' .. number) end
call('DEL', upload_key(id), upload_key(id) .. ':jobs')
call('ZREM', 'apnp:uploads:' .. kind, id)
return layouts
