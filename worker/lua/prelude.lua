-- Put before every script. All times come from Redis's clock, so machines need not agree on it.
--
-- apnp:upload:ID        hash: kind, record, token, chunks, latest:MATRIX -> job, served:ROWS -> jobs
-- apnp:upload:ID:jobs   set of its jobs
-- apnp:chunk:TOKEN:N    a piece of an upload's archive
-- apnp:uploads:KIND     uploads by time of creation
-- apnp:aliases          hash: name -> "KIND ID"
-- apnp:job:ID           hash: the job's record
-- apnp:job:ID:attempts  hash: block -> attempts begun
-- apnp:job:ID:partial   hash: running block -> fraction done
-- apnp:job:ID:again     list of blocks to run again
-- apnp:jobs             all jobs by time of creation
-- apnp:active           unfinished jobs by the time of their last message to the workers
-- apnp:ended            finished jobs by the time that they ended
-- apnp:leases           "JOB BLOCK" by deadline
-- apnp:workers          workers by deadline
-- apnp:stats            hash: totals for /metrics

local call = redis.call
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6
local stamp = string.format('%.6f', now)

local function job_key(id) return 'apnp:job:' .. id end
local function upload_key(id) return 'apnp:upload:' .. id end

local function is_active(id)
  return call('ZSCORE', 'apnp:active', id) ~= false
end

local function holds_lease(id, block, attempt)
  return is_active(id)
    and call('ZSCORE', 'apnp:leases', id .. ' ' .. block) ~= false
    and call('HGET', job_key(id) .. ':attempts', block) == attempt
end

local function drop_lease(id, block)
  call('ZREM', 'apnp:leases', id .. ' ' .. block)
  call('HDEL', job_key(id) .. ':partial', block)
end

local function waiting_blocks(id)
  if not is_active(id) then return 0 end
  local counts = call('HMGET', job_key(id), 'blocks', 'next_block')
  return counts[1] - counts[2] + call('LLEN', job_key(id) .. ':again')
end

local function stop_work(id)
  local key = job_key(id)
  call('ZREM', 'apnp:active', id)
  for _, block in ipairs(call('HKEYS', key .. ':partial')) do drop_lease(id, block) end
  call('DEL', key .. ':attempts', key .. ':again')
end

local function end_job(id, status, error)
  stop_work(id)
  call('HSET', job_key(id), 'status', status, 'finished', stamp, 'error', error or '')
  call('ZADD', 'apnp:ended', stamp, id)
  call('HINCRBY', 'apnp:stats', status, 1)
end

local function delete_job(id)
  stop_work(id)
  call('DEL', job_key(id))
  call('ZREM', 'apnp:jobs', id)
  call('ZREM', 'apnp:ended', id)
end

