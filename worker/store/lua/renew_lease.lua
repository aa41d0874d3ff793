local id, block, attempt, matrix, seconds, fraction = unpack(ARGV)
if not holds_lease(id, block, attempt, matrix) then return 0 end
call('ZADD', 'apnp:leases', now + seconds, id .. ' ' .. block)
call('HSET', job_key(id) .. ':partial', block, fraction)
return 1
