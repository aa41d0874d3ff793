-- Queue lapsed blocks again and delete old jobs. Returns the jobs that need a message to the workers.
local most_attempts, error, keep_seconds, queue = unpack(ARGV)
local lapsed = {}

call('ZREMRANGEBYSCORE', 'apnp:workers', '-inf', stamp)

for _, lease in ipairs(call('ZRANGEBYSCORE', 'apnp:leases', '-inf', stamp)) do
  local id, block = string.match(lease, '(%S+) (%S+)')
  drop_lease(id, block)
  if is_active(id) then
    if tonumber(call('HGET', job_key(id) .. ':attempts', block)) >= tonumber(most_attempts) then
      end_job(id, 'failed', error)
    else
      call('RPUSH', job_key(id) .. ':again', block)
      call('HINCRBY', 'apnp:stats', 'retries', 1)
      call('HSET', job_key(id), 'lapsed', 1)
      lapsed[id] = true
    end
  end
end

for _, id in ipairs(call('ZRANGEBYSCORE', 'apnp:ended', '-inf', now - keep_seconds, 'LIMIT', 0, 200)) do
  delete_job(id)
end

-- Messages get lost, and workers join. While the queue is empty, any job with waiting blocks gets
-- one more; a busy queue is passed over for a while only, so a job whose message was lost cannot starve.
local patience = call('LLEN', queue) == 0 and 1 or 20
local wake = {}
local active = call('ZRANGE', 'apnp:active', 0, -1, 'WITHSCORES')
local has_workers = call('ZCARD', 'apnp:workers') > 0
for at = 1, #active, 2 do
  local id = active[at]
  offer_if_small(id)
  if has_workers and (lapsed[id] or now - active[at + 1] > patience) and waiting_blocks(id) > 0 then
    call('ZADD', 'apnp:active', stamp, id)
    table.insert(wake, id)
  end
end
return wake
