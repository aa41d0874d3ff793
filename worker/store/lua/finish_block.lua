-- The arguments after the third are field, amount, ... to add to the job.
-- Returns how many blocks wait, or -1 if this attempt is no longer the current one.
local id, block, attempt = unpack(ARGV, 1, 3)
if not holds_lease(id, block, attempt) then return -1 end
local key = job_key(id)
drop_lease(id, block)
for at = 4, #ARGV, 2 do call('HINCRBY', key, ARGV[at], ARGV[at + 1]) end
local job = call('HMGET', key, 'blocks', 'upload', 'rows', 'started')
local is_last = call('HINCRBY', key, 'done', 1) == tonumber(job[1])
if is_restoration(id) then
  -- Once the cache refuses a block, the rest would be worked out for nothing.
  if is_last or tonumber(call('HGET', key, 'uncached') or 0) > 0 then end_job(id, 'succeeded') end
elseif is_last then
  end_job(id, 'succeeded')
  call('HINCRBYFLOAT', 'apnp:stats', 'job_seconds', string.format('%.6f', now - job[4]))
  local field = 'served:' .. job[3]
  local served = {id}
  for earlier in string.gmatch(call('HGET', upload_key(job[2]), field) or '', '%S+') do
    if #served < 16 then table.insert(served, earlier) end
  end
  call('HSET', upload_key(job[2]), field, table.concat(served, ' '))
end
return waiting_blocks(id)
