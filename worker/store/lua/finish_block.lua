-- The arguments after the fourth are field, amount, ... to add to the job.
-- Returns how many blocks wait, or -1 if this attempt is no longer the current one.
local id, block, attempt, matrix = unpack(ARGV, 1, 4)
if not holds_lease(id, block, attempt, matrix) then return -1 end
local key = job_key(id)
drop_lease(id, block)
for at = 5, #ARGV, 2 do call('HINCRBY', key, ARGV[at], ARGV[at + 1]) end
local job = call('HMGET', key, 'blocks', 'started', 'restores', 'pairs', 'skipped')
local is_last = call('HINCRBY', key, 'done', 1) == tonumber(job[1])
if job[3] then
  -- If the timetable was read anew since the job ran, its pairs are others. Solving all blocks has counted them.
  if is_last and not job[5] and job[1] == call('HGET', job_key(job[3]), 'blocks') then
    call('HSET', job_key(job[3]), 'pairs', job[4])
  end
  -- Once the cache refuses a block, the rest would be worked out for nothing.
  if is_last or tonumber(call('HGET', key, 'uncached') or 0) > 0 then end_job(id, 'succeeded') end
elseif is_last then
  end_job(id, 'succeeded')
  call('HINCRBYFLOAT', 'apnp:stats', 'job_seconds', string.format('%.6f', now - job[2]))
  serve_rows(id)
end
return waiting_blocks(id)
