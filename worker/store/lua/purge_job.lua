-- Remove a job, cancelling it if it is under way. Returns false if there is no such job. Else it returns the
-- job's last fields, and 1 if the caller must drop the matrix from the cache, which another job may share.
local id = ARGV[1]
local key = job_key(id)
if call('ZSCORE', 'apnp:jobs', id) == false then return false end
if is_active(id) then end_job(id, 'cancelled') end
local fields = call('HGETALL', key)
local upload_id, matrix = unpack(call('HMGET', key, 'upload', 'matrix'))
delete_job(id)

for _, other in ipairs(call('SMEMBERS', upload_key(upload_id) .. ':jobs')) do
  local job = call('HMGET', job_key(other), 'matrix', 'status')
  if job[1] == matrix and (job[2] == 'succeeded' or is_active(other)) then return {fields, 0} end
end
return {fields, 1}
