-- Have the workers cache some blocks of a succeeded job again. After its id and its matrix come the blocks.
-- They join a restoration that is under way. Returns how many messages to send, or false if the matrix has gone.
local job, matrix = unpack(ARGV, 1, 2)
local standing = call('HMGET', job_key(job), 'status', 'matrix')
if standing[1] ~= 'succeeded' or standing[2] ~= matrix then return false end
local id = restoration_of(job)
local key = job_key(id)
if not is_active(id) then
  call('DEL', key)
  call('HSET', key, 'restores', job, 'matrix', matrix, 'status', 'queued')
  call('HSET', key, 'blocks', 0, 'next_block', 0, 'done', 0, 'attempts', 0)
  local small = call('HGET', job_key(job), 'small')
  if small then call('HSET', key, 'small', small) end
  call('ZADD', 'apnp:active', stamp, id)
end
local added = 0
for at = 3, #ARGV do
  if call('HSETNX', key .. ':attempts', ARGV[at], 0) == 1 then
    call('RPUSH', key .. ':again', ARGV[at])
    added = added + 1
  end
end
call('HINCRBY', key, 'blocks', added)
call('HINCRBY', key, 'next_block', added)
offer_if_small(id)
return math.min(added, call('ZCOUNT', 'apnp:workers', stamp, '+inf'))
