-- A worker that is asked to stop hands its block back, and the attempt does not count.
local id, block, attempt, matrix = unpack(ARGV)
if not holds_lease(id, block, attempt, matrix) then return 0 end
drop_lease(id, block)
call('HINCRBY', job_key(id) .. ':attempts', block, -1)
call('RPUSH', job_key(id) .. ':again', block)
return 1
