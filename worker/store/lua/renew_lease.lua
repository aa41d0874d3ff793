local id, block, attempt, seconds, fraction = unpack(ARGV)
if not holds_lease(id, block, attempt) then return 0 end
call('ZADD', 'apnp:leases', now + seconds, id .. ' ' .. block)
call('HSET', job_key(id) .. ':partial', block, fraction)
return 1
