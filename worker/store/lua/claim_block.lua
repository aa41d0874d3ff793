-- Returns a block, the number of this attempt at it and the key of its matrix, or nothing if no block is waiting.
local id, seconds = unpack(ARGV)
if waiting_blocks(id) == 0 then return false end
local key = job_key(id)
call('HSET', key, 'status', 'running')
call('HSETNX', key, 'started', stamp)
local block = tonumber(call('LPOP', key .. ':again') or call('HINCRBY', key, 'next_block', 1) - 1)
local attempt = call('HINCRBY', key .. ':attempts', block, 1)
if attempt > tonumber(call('HGET', key, 'attempts')) then call('HSET', key, 'attempts', attempt) end
call('HSET', key .. ':partial', block, 0)
call('ZADD', 'apnp:leases', now + seconds, id .. ' ' .. block)
call('HINCRBY', 'apnp:stats', 'blocks_begun', 1)
return {block, attempt, call('HGET', key, 'matrix')}
